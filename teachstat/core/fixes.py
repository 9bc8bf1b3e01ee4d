"""A change that teachstat suggests, kept as data until it is shown."""

import json
from dataclasses import dataclass, field
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Fix:
    """An argument to set, such as ``Fix("units", "transect")``.

    Python shows it as an argument, the command as a flag, and the workbench as a menu.

    Attributes
    ----------
    name : str
        The argument of `read`, `Model`, `check` or another function.
    value : object
        ``...`` if the user has to choose the value.

    Examples
    --------
    >>> print(Fix("units", "transect"), Fix("missing", -999), Fix("order"))
    units="transect" missing=-999 order=...
    """

    name: str
    value: Any = field(default=..., hash=False)  # it may be a list

    def __str__(self) -> str:
        return f"{self.name}={python_literal(self.value)}"


def python_literal(value: Any) -> str:
    """Python source for a name, a label or a collection of them. A date is given by its text.

    >>> print(python_literal(["block", ("diet", 2)]), python_literal(-999.0))
    ["block", ("diet", 2)] -999
    """
    if value is ...:
        return "..."
    if isinstance(value, list):
        return f"[{', '.join(map(python_literal, value))}]"
    if isinstance(value, tuple):
        return f"({', '.join(map(python_literal, value))})"
    if isinstance(value, dict):
        items = (f"{python_literal(key)}: {python_literal(item)}" for key, item in value.items())
        return f"{{{', '.join(items)}}}"
    if isinstance(value, np.number | np.bool_):
        value = value.item()
    if value is None or isinstance(value, int | float):
        return repr(value).removesuffix(".0")
    text = value if isinstance(value, str) else str(value).removesuffix(" 00:00:00")
    return json.dumps(text, ensure_ascii=False) if text.isprintable() else repr(text)
