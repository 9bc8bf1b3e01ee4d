"""A line under a panel's title that says what the panel shows at the current settings."""

from matplotlib.axes import Axes
from matplotlib.transforms import ScaledTranslation

from teachstat.plots import style
from teachstat.plots.label import Label


class Verdict(Label):
    """Set the title of `ax`, and keep a line below it for a result. Pass this to ``moving``.

    A panel that is a third of the figure has room for about 26 characters. With no title, the line
    takes the title's place.
    """

    def __init__(self, ax: Axes, title: str = "") -> None:
        super().__init__(ax, 0, 1, size=11, weight="bold")
        lift = ScaledTranslation(0, 8 / 72, ax.figure.dpi_scale_trans)
        self.set_transform(ax.transAxes + lift)
        ax.set_title(title or " ", pad=24 if title else 8)

    def show(self, text: str, is_problem: bool = False) -> None:
        """Set the line. A problem is coloured, so its words must also say that it is one."""
        self.set_text(text)
        self.set_color(style.ALARM if is_problem else style.THEORY)
