"""Write a suggested fix as the workbench's menu or tick box that applies it."""

from teachstat.core.display.messages import fix_style, render
from teachstat.core.fixes import Fix
from teachstat.explore.app.data_panel import reading_setting
from teachstat.explore.app.model_labels import model_setting


def workbench_setting(fix: Fix) -> str | None:
    """The setting that applies a fix, or None if the workbench has no control for it.

    >>> print(workbench_setting(Fix("decimal", ",")))
    “Decimal mark: comma”
    """
    return reading_setting(fix) or model_setting(fix)


def with_settings(message: str) -> str:
    """A note or an error message, with each of its fixes written as a setting."""
    with fix_style(workbench_setting):
        return render(message)
