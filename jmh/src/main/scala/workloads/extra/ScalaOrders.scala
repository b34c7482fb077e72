package workloads.extra

import workloads.Workload

/** Scala with its standard library: validate and price orders with Option, Either and tuples. */
final class ScalaOrders extends Workload {
  import ScalaOrders._

  private val prices = (0 until 40).map(i => (1000 + i) -> (199L + i * 35)).toMap
  private val orders = Vector.tabulate(400)(i => Order(1000 + i % 45, i % 12, Option.when(i % 5 == 0)(10)))

  private def cost(order: Order): Either[String, Long] =
    for {
      price <- prices.get(order.item).toRight("unknown item")
      count <- Either.cond(order.count > 0, order.count, "empty order")
    } yield price * count * (100 - order.discount.getOrElse(0)) / 100

  override def run(): Long = {
    val (total, rejected) = orders.foldLeft((0L, 0)) { case ((sum, bad), order) =>
      cost(order) match {
        case Right(cents) => (sum + cents, bad)
        case Left(_)      => (sum, bad + 1)
      }
    }
    total * 1000 + rejected
  }
}

private object ScalaOrders {
  final case class Order(item: Int, count: Int, discount: Option[Int])
}
