"""The user's model with something changed, and the Python that makes the change."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from teachstat.core.display.wording import label, listing
from teachstat.core.model import Model


def literal(value: Any) -> str:
    """Source for a name, a label or a list of them. A date or the like is given by its text.

    >>> print(literal(["block", ("diet", 2)]))
    ["block", ("diet", 2)]
    """
    if isinstance(value, list):
        return f"[{', '.join(map(literal, value))}]"
    if isinstance(value, dict):
        return f"{{{', '.join(f'{literal(k)}: {literal(v)}' for k, v in value.items())}}}"
    if isinstance(value, tuple):
        return f"({', '.join(map(literal, value))})"
    value = value.item() if isinstance(value, np.number | np.bool_) else value
    if isinstance(value, int | float):
        return repr(value)
    text = label(value) if not isinstance(value, str) else value
    return json.dumps(text, ensure_ascii=False) if text.isprintable() else repr(text)


@dataclass(frozen=True, eq=False)
class Refit:
    """The model that was `given`, without the rows that hold some `codes`, in another design."""

    given: Model
    codes: tuple[float, ...] = ()
    arguments: Mapping[str, Any] = field(default_factory=dict)

    @cached_property
    def model(self) -> Model:
        if not (self.codes or self.arguments):
            return self.given
        # The search for units and the analysis with them ask for the same model.
        if (key := ("refit", self.codes, repr(self.arguments))) not in self.given.memo:
            rows = ~np.isin(self.given.y, self.codes) if self.codes else None
            self.given.memo[key] = self.given.changed(rows, **self.arguments)
        return self.given.memo[key]

    def changed(self, **arguments: Any) -> "Refit":
        """With more of `Model`'s arguments changed."""
        return replace(self, arguments={**self.arguments, **arguments})

    @property
    def _settings(self) -> list[str]:
        return [f"{name}={literal(value)}" for name, value in self.arguments.items()]

    @property
    def code(self) -> str:
        """An expression that makes it from a Model called ``model``."""
        tests = [f"model.y != {repr(code).removesuffix('.0')}" for code in self.codes]
        rows = " & ".join(f"({test})" for test in tests) if len(tests) > 1 else "".join(tests)
        parts = [f"rows={rows}"] * bool(rows) + self._settings
        return f"model.changed({', '.join(parts)})" if parts else "model"

    @property
    def words(self) -> str:
        """What is different, to follow a method's name: `` with units="tank"``."""
        words = f" with {listing(self._settings)}" * bool(self.arguments)
        return words + f" without {listing(map(label, self.codes))}" * bool(self.codes)
