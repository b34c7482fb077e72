package workloads.extra

import kotlinx.collections.immutable.persistentHashMapOf
import kotlinx.datetime.DatePeriod
import kotlinx.datetime.LocalDate
import kotlinx.datetime.daysUntil
import kotlinx.datetime.plus
import workloads.Workload

/** Kotlin with kotlinx.collections.immutable and kotlinx-datetime: fold bookings into a ledger. */
class KotlinBookings : Workload {
    private data class Booking(val room: Int, val arrival: LocalDate, val nights: Int)

    private data class Account(val nights: Int = 0, val cents: Long = 0)

    private val opening = LocalDate(2024, 1, 1)
    private val bookings = List(300) { Booking(it % 23, opening + DatePeriod(days = it * 2), it % 6) }

    private fun quote(booking: Booking): Pair<Int, Long> {
        val departure = booking.arrival + DatePeriod(days = booking.nights)
        val rate = if (opening.daysUntil(departure) % 365 in 150..240) 14_000L else 9_000L
        return booking.nights to rate * booking.nights
    }

    override fun run(): Long =
        bookings
            .asSequence()
            .filter { it.nights > 0 }
            .fold(persistentHashMapOf<Int, Account>()) { ledger, booking ->
                val (nights, cents) = quote(booking)
                val account = ledger[booking.room] ?: Account()
                ledger.put(booking.room, account.copy(nights = account.nights + nights, cents = account.cents + cents))
            }
            .entries
            .sumOf { (room, account) -> room * account.nights + account.cents }
}
