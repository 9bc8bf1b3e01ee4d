"""The methods that give a model another response, and keep its rows and design."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any, Protocol, runtime_checkable

import numpy as np
from typing_extensions import Self

from teachstat.core.arrays import EPSILON, ArrayLike, Floats
from teachstat.core.display.wording import quoted
from teachstat.core.errors import DataError
from teachstat.core.formula.response import (
    Arithmetic,
    write_transformed,
)
from teachstat.core.model.back_transformation import TabulatedFunction
from teachstat.core.model.least_squares import LeastSquares
from teachstat.core.model.response import Response


@runtime_checkable
class Transformation(Protocol):
    """The method that `Model.transformed` calls on a class from `teachstat.transforms`."""

    def respond(self, response: Response) -> Response: ...


class Transformable(LeastSquares):
    """Gives `Model` its methods for changing the response."""

    def transformed(self, transform: Transformation | Callable[[Floats], ArrayLike]) -> Self:
        """The same model for a transformed response.

        Use it when the errors are skewed, or when their variance changes with the mean.

        Parameters
        ----------
        transform : Transform or function
            One of `teachstat.transforms`, or any function of an array, such as ``np.sqrt``.

        Returns
        -------
        Model

        See Also
        --------
        boxcox : Choose a power transformation from the data.
        means : Report the means on the original scale.

        Notes
        -----
        With one of `teachstat.transforms`, tests stay exact even if the transformed values round
        to a constant. If those values would overflow, the response is rescaled, with a note.
        Neither applies to a plain function.

        Results can be back-transformed after any of `teachstat.transforms`. They can also be
        back-transformed after a plain function that is monotone and acts on each value separately.
        Such a function is inverted by interpolation, to about 6 digits.

        Examples
        --------
        >>> import teachstat as ts
        >>> model = ts.Model(ts.datasets.crabs(), "count", by="site")
        >>> model.transformed(ts.transforms.Log(shift=1)).name
        'log(count + 1)'
        """
        if isinstance(transform, Transformation) and not isinstance(transform, type):
            return self._with_transformation(transform)
        if isinstance(transform, type) or not callable(transform):
            raise DataError(
                "transformed needs a transformation such as ts.transforms.Log(shift=1), with its "
                f"brackets, or a function such as np.sqrt, not {quoted(transform)}."
            )
        return self._with_function(transform)

    def _with_transformation(self, transform: Transformation) -> Self:
        # The transformation acts on `y`, which may hold fewer digits than `centered` does.
        rounding = np.maximum(self.response.rounding, EPSILON * np.abs(self.y))
        response = transform.respond(replace(self.response, rounding=rounding))
        invertible: Any = transform if hasattr(transform, "inverse") else None
        response = response.made_from(self.response, invertible)
        written = write_transformed(transform, self.response.in_formula)
        return self.with_response(replace(response, before=self.response, written=written))

    def _with_function(self, function: Callable[[Floats], ArrayLike]) -> Self:
        function_name = getattr(function, "__name__", "f").replace("<lambda>", "f")
        try:
            with np.errstate(all="ignore"):
                values = np.array(function(self.y.copy()), dtype=float)
        except DataError:
            raise
        except (TypeError, ValueError) as error:
            raise DataError(
                "transformed needs a function from an array of numbers to another, such as np.log "
                f"(not math.log), but {function_name} failed: {error}."
            ) from error
        written = write_transformed(function, self.response.in_formula)
        name = written if isinstance(function, Arithmetic) else f"{function_name}({self.name})"
        response = replace(self.with_response(values, name).response, written=written)
        invertible = TabulatedFunction.of(function, self.y, values)
        return self.with_response(response.made_from(self.response, invertible))

    def with_response(self, values: Response | ArrayLike, name: str | None = None) -> Self:
        """The same rows and design with a different response, such as ranks or simulated values.

        Parameters
        ----------
        values : array
            A finite number for each of the `n` rows.
        name : str, optional
            The name of the new response. By default, the present name.

        Returns
        -------
        Model

        See Also
        --------
        Model.transformed : Apply a function, so that results can be back-transformed.

        Examples
        --------
        >>> import teachstat as ts
        >>> model = ts.Model.from_groups({"a": [1, 20], "b": [300, 4000]})
        >>> model.with_response([1, 2, 3, 4], "rank").summary["mean"].tolist()
        [1.5, 3.5]
        """
        if not isinstance(values, Response):
            values = self._checked_response(values, name or self.name)
        # Share the rows and the design, but not the cached results of the old response.
        other = object.__new__(type(self))
        for attribute, value in vars(self).items():
            if not isinstance(getattr(type(self), attribute, None), cached_property):
                vars(other)[attribute] = value
        other.response = values
        return other

    def _checked_response(self, values: ArrayLike, name: str) -> Response:
        array = np.array(values, dtype=float)
        if array.shape != (self.n,):
            raise DataError(f"{quoted(name)} must have one value for each of {self.n} rows.")
        is_wrong = ~np.isfinite(array)
        if is_wrong.any():
            raise DataError(
                f"{quoted(name)} is infinite or undefined for {int(is_wrong.sum())} of {self.n} "
                f"values, the first where {quoted(self.name)} is {quoted(self.y[is_wrong][0])}. "
                "Add a constant to the values first, or choose another transformation."
            )
        return Response.of(name, array)
