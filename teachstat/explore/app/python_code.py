"""Write the Python calls that the workbench shows for repeating an analysis."""

from typing import Any

from teachstat.core.fixes import python_literal

_LINE_WIDTH = 76


def call_source(function: str, *arguments: str, **keywords: Any) -> str:
    """The source of a call. The `arguments` are source already, and the `keywords` are values.

    >>> print(call_source("ts.Model", "data", by=['say "hi"', 2]))
    ts.Model(data, by=["say \\"hi\\"", 2])
    """
    parts = [*arguments, *(f"{name}={python_literal(value)}" for name, value in keywords.items())]
    line = f"{function}({', '.join(parts)})"
    if len(line) <= _LINE_WIDTH:
        return line
    return f"{function}(\n" + "".join(f"    {part},\n" for part in parts) + ")"
