package programs.hosts;

import static org.mockito.ArgumentMatchers.any;
import static org.mockito.ArgumentMatchers.anyInt;
import static org.mockito.Mockito.mockConstruction;
import static org.mockito.Mockito.when;

import org.mockito.MockedConstruction;

/** Mocks a class whose constructor and methods have been inlined and have run. */
public final class Mocked {
  private Mocked() {}

  public static void main(String[] arguments) {
    System.out.println(Work.total(14));
    try (MockedConstruction<Money> mocks =
        mockConstruction(
            Money.class,
            (mock, context) -> {
              when(mock.plus(any())).thenReturn(mock);
              when(mock.share(anyInt())).thenReturn(mock);
              when(mock.cents()).thenReturn(-1L);
            })) {
      System.out.println(Work.total(14) + " from " + mocks.constructed().size());
    }
    System.out.println(Work.total(14));
  }
}
