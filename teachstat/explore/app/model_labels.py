"""The labels of the model's controls, and a fix written as the control that applies it."""

from collections.abc import Hashable, Sequence

from teachstat.core.display.wording import label, listing
from teachstat.core.fixes import Fix

TITLES = {
    "layout": "Layout",
    "y": "Response",
    "rows": "Groups are named in",
    "columns": "The columns are",
    "between": "Row labels are in",
    "y_name": "Name of the response",
    "by_name": "Name of the factor",
    "formula": "Formula",
    "order": "Time order",
    "by": "Factors",
    "covariates": "Covariates",
    "groups": "Values are in",
    "interaction": "Factors interact",
    "slopes": "Each group has its own slope",
    "units": "Experimental unit",
    "subunits": "Nested unit",
    "subject": "Experimental unit",
    "blocks": "Blocks",
    "compare": "Compare",
    "scale": "Transformation",
}
LAYOUTS = {
    "one column holds the response": "long",
    "each column is a group": "wide",
    "each row is a group": "rows",
    "a two-way table": "two-way",
}
COLUMN_KINDS = {"replicates": "replicates", "blocks, such as days or fields": "blocks"}


def model_setting(fix: Fix) -> str | None:
    """The setting that applies a fix to the model or the analysis, or None if there is none."""
    if fix == Fix("shift", 1):
        return setting("scale", "log(y + 1)")
    if fix.name not in TITLES:
        return None
    if fix.name in ("interaction", "slopes"):
        return _tick_box_setting(fix)
    if fix.value is ...:
        return f"the “{TITLES[fix.name]}” {'box' if fix.name == 'formula' else 'menu'}"
    if fix.name == "compare":
        return setting("compare", "arithmetic means" if fix.value else "whatever suits the data")
    if fix.name == "columns":
        return setting("columns", _entry_for(COLUMN_KINDS, fix.value))
    return _columns_setting(fix)


def _columns_setting(fix: Fix) -> str:
    """The setting for a fix whose value is a column, a list of columns, or a formula."""
    columns = fix.value if isinstance(fix.value, list | tuple) else [fix.value]
    if fix.value is None or not columns:
        return f"nothing in the “{TITLES[fix.name]}” menu"
    if fix.name == "units":
        return _units_setting(columns)
    chosen = setting(fix.name, listing(map(label, columns)))
    layout = {"rows": "rows", "between": "two-way"}.get(fix.name)
    return chosen if layout is None else f"{layout_setting(layout)} with {chosen}"


def layout_setting(layout: str) -> str:
    """The Layout menu with the entry that has this value."""
    return setting("layout", _entry_for(LAYOUTS, layout))


def _entry_for(menu: dict[str, str], value: str) -> str:
    return next(entry for entry in menu if menu[entry] == value)


def setting(control: str, entry: str) -> str:
    """A control with one of its entries, as a message cites it."""
    return f"“{TITLES[control]}: {entry}”"


def _tick_box_setting(fix: Fix) -> str:
    box = f"the “{TITLES[fix.name]}” box"
    if fix.value is ...:
        return box
    is_ticked = fix.value == "separate" if fix.name == "slopes" else bool(fix.value)
    return f"{box} (ticked)" if is_ticked else f"{box} (unticked)"


def _units_setting(units: Sequence[Hashable]) -> str:
    outer, *nested = units
    outer_setting = setting("units", unit_entry(outer))
    if not nested:
        return outer_setting
    return f"{outer_setting} with {setting('subunits', nested_units_entry(nested))}"


def _same(unit: Hashable) -> str:
    """Describe a unit, which is a column or a tuple of columns: "the same tank and diet"."""
    if isinstance(unit, tuple):
        return f"the same {label(unit[-1])} and {listing(map(label, unit[:-1]))}"
    return f"the same {label(unit)}"


def unit_entry(unit: Hashable) -> str:
    """The entry for a unit in the Experimental unit menu."""
    return f"rows with {_same(unit)}"


def nested_units_entry(units: Sequence[Hashable]) -> str:
    """The entry for some levels of units in the Nested unit menu."""
    return ", then ".join(map(_same, units))
