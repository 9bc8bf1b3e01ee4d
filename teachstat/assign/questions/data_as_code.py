"""A table as Python source, so that a notebook carries its own data."""

import json
import math
from itertools import groupby
from typing import Any

import pandas as pd


def literal(value: Any) -> str:
    """A plain value, or a list of them, as Python. Text is safely quoted, whatever it holds."""
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(literal, value))}]"
    return json.dumps(value, ensure_ascii=False) if isinstance(value, str) else repr(value)


def plain_columns(frame: pd.DataFrame) -> dict[str, list[Any]]:
    """Each column as a list of numbers, text and None, which both JSON and Python can hold."""
    return {str(name): list(map(_plain, column.tolist())) for name, column in frame.items()}


def _plain(value: Any) -> Any:
    if hasattr(value, "item"):
        value = value.item()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, int | str):
        return value
    return None if pd.isna(value) else str(value)


def frame_source(name: str, frame: pd.DataFrame, width: int = 88) -> str:
    """The statement that makes `frame` under the given name.

    >>> print(frame_source("data", pd.DataFrame({"diet": list("aaabbb"), "gain": range(6)})))
    data = pd.DataFrame({
        "diet": ["a"] * 3 + ["b"] * 3,
        "gain": [0, 1, 2, 3, 4, 5],
    })
    """
    lines = [f"{name} = pd.DataFrame({{"]
    for column, values in plain_columns(frame).items():
        runs = [(text, len(list(run))) for text, run in groupby(map(literal, values))]
        if values and 3 * len(runs) <= len(values):  # long runs are shorter as repeated lists
            pieces = [f"[{text}] * {count} +" for text, count in runs]
            pieces[-1] = pieces[-1].removesuffix(" +") + ","
        else:
            pieces = [f"{literal(value)}," for value in values] or [","]
            pieces[0] = "[" + pieces[0]
            pieces[-1] = pieces[-1][:-1] + "],"
        lines.append(f"    {literal(column)}:")
        for piece in pieces:
            if len(lines[-1]) + len(piece) >= width:
                lines.append(" " * 7)
            lines[-1] += f" {piece}"
    return "\n".join([*lines, "})"])
