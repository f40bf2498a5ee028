"""`.plot()` for results. It is the one import that points up the layers, and it is made late."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Plottable:
    """A result that has a figure."""

    def plot(self) -> "Figure":
        """Draw it. A notebook shows the figure, as does `pyplot.show()`; it also has `savefig`."""
        from indirect.output.plot import figure_of

        return figure_of(self)
