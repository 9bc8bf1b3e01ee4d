"""The base class of the families that `normalize` can fit, and the registry of families."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, is_dataclass
from importlib import import_module
from typing import Any, ClassVar

from teachstat.core.arrays import Floats
from teachstat.core.display import Content
from teachstat.core.display.wording import number, quoted
from teachstat.core.errors import DataError, method_named
from teachstat.core.transforms.base import Transform
from teachstat.core.transforms.likelihood import Residuals
from teachstat.core.transforms.parameters import parameter, parameters_of
from teachstat.core.transforms.search.base import FiniteDifferenceSearch, Search

__all__ = ["Family", "families", "find_families", "find_family", "parameter"]

REGISTRY: dict[str, type["Family"]] = {}


@dataclass(frozen=True)
class Family(Transform):
    """The base class for transformations whose parameters are estimated by maximum likelihood.

    Subclass it to add a family of your own. `normalize`, `compare_transforms`, the ``transforms``
    explorer and `simulate.normality_study` then find the family by its name.

    Attributes
    ----------
    name : str
        The name to pass to `normalize`. It cannot be ``"raw"`` or the name of a built-in family.
    formula : str
        Optional: the formula in LaTeX, which `explain` shows.
    search : type
        Optional: a `Search` with analytic gradients, which makes `simulate.normality_study` much
        faster. By default, gradients are computed by finite differences, one sample at a time.

    See Also
    --------
    parameter : Declare a parameter to be estimated.
    Transform : The base class for a transformation with fixed parameters.
    teachstat.normalize : Fit a family.

    Notes
    -----
    A subclass is a frozen dataclass with a `name`, fields made by `parameter`, and three
    formulas. Defining the class registers it::

        @dataclass(frozen=True)
        class Sinh(ts.transforms.Family):
            name = "sinh"
            beta: float = ts.transforms.parameter(1, 0.01, 10, symbol="β", unit="rate")

            def _forward(self, y):
                return np.sinh(self.beta * y)

            def _inverse(self, z):
                return np.arcsinh(z) / self.beta

            def _log_derivative(self, y):
                return np.log(self.beta * np.cosh(self.beta * y))

    Examples
    --------
    >>> import teachstat as ts
    >>> family = ts.transforms.YeoJohnson
    >>> family.name, family.symbols()
    ('yeo-johnson', {'lmbda': 'λ'})
    """

    name: ClassVar[str]
    formula: ClassVar[str] = "t(y)"
    search: ClassVar[type[Search]] = FiniteDifferenceSearch

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if "name" not in vars(cls):
            return
        if not _is_built_in(cls):
            existing = families().get(cls.name)
            if cls.name == "raw" or (existing and _is_built_in(existing)):
                raise DataError(
                    f"The family name {quoted(cls.name)} is taken by teachstat. Choose another."
                )
        REGISTRY[cls.name] = cls

    @classmethod
    def symbols(cls) -> dict[str, str]:
        """The symbol of each estimated parameter, by name."""
        return {name: p.symbol or name for name, p in parameters_of(cls).items()}

    @classmethod
    def estimated(cls) -> int:
        """The number of parameters that are estimated from the data, as counted in the AIC."""
        return len(parameters_of(cls))

    @classmethod
    def check_fit(cls, y: Floats, name: str) -> None:
        """Raise DataError if the family cannot be fitted to `y`, the variable called `name`."""
        cls().check(y, name)

    def adapted(self, y: Floats, residuals: Residuals) -> "Family":
        """This transformation, with any closed-form estimates computed from `y`.

        `normalize` calls this after the search. `residuals` is a function that returns the
        model's residuals for a given response.
        """
        return self

    @classmethod
    def start_explained(cls, y: Floats) -> Sequence[Content]:
        """For `explain`: how the starting values for `y` are found, if by a special method."""
        return ()

    def describe(self, name: str = "y") -> str:
        symbols = self.symbols()
        if len(symbols) != 1:
            return f"{self.name}({name})"
        ((field, symbol),) = symbols.items()
        return f"{self.name}({name}, {symbol} = {number(getattr(self, field), 3)})"

    def _require_positive(self, *names: str) -> None:
        for name in names:
            value = getattr(self, name)
            if value <= 0:
                raise DataError(
                    f"The {self.name} transformation needs {name} above 0, not {number(value)}."
                )


def _is_built_in(family: type) -> bool:
    return family.__module__.startswith("teachstat.")


def families() -> dict[str, type[Family]]:
    """Every family by name, in order of the number of parameters."""
    for module in ("families", "hyperbolic"):
        import_module(f"teachstat.core.transforms.{module}")
    return dict(sorted(REGISTRY.items(), key=lambda item: (item[1].estimated(), item[0])))


def find_family(wanted: object) -> type[Family]:
    """The family that a name or a class refers to."""
    known = families()
    if isinstance(wanted, type) and is_dataclass(wanted):
        wanted = _family_name(wanted, known.values())
    family = known[method_named("family", wanted, known)]
    if not parameters_of(family):
        raise DataError(
            f"The family {quoted(family.name)} has no parameters to estimate. Put "
            "@dataclass(frozen=True) above the class, and declare a field with "
            "ts.transforms.parameter(default, low, high)."
        )
    return family


def _family_name(transform: type, known: Iterable[type[Family]]) -> str:
    """The name of a class's family. `BoxCox` has no name itself, but a subclass of it has."""
    if "name" in vars(transform):
        return vars(transform)["name"]
    if transform is not Family:
        for family in known:
            if transform in family.__bases__:
                return family.name
    return transform.__name__


def find_families(wanted: Iterable[object] | str | type | None) -> list[type[Family]]:
    """The families that some names or classes refer to, without repeats. None means all."""
    if wanted is None:
        return [family for family in families().values() if parameters_of(family)]
    several = wanted if isinstance(wanted, Iterable) and not isinstance(wanted, str) else [wanted]
    return list(dict.fromkeys(map(find_family, several)))
