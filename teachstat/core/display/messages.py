"""Sentences that contain suggested fixes, which each interface writes in its own way."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

from teachstat.core.fixes import Fix

# How an interface writes a fix. It returns None for a fix that only Python can apply.
FixStyle = Callable[[Fix], str | None]
_style: ContextVar[FixStyle] = ContextVar("fix_style", default=str)


@contextmanager
def fix_style(style: FixStyle) -> Iterator[None]:
    """Within this block, documents and `render` write each fix in this style."""
    token = _style.set(style)
    try:
        yield
    finally:
        _style.reset(token)


def is_python_style() -> bool:
    """Whether the reader writes Python, as opposed to using the command or the workbench."""
    return _style.get() is str


@dataclass(frozen=True)
class InlineCode:
    """Python within a sentence."""

    source: str

    def __str__(self) -> str:
        return self.source


Part = str | Fix | InlineCode


class Message(str):
    """A string that remembers the fixes and the code in it.

    As a string it reads as it would to a Python user. ``+`` and `Message.joined` keep the fixes.
    An f-string or ``str.join`` keeps only the text.

    >>> message = Message("If 1,5 is a number, use ", Fix("decimal", ","), ".")
    >>> print(message)
    If 1,5 is a number, use decimal=",".
    >>> with fix_style(lambda fix: f"--{fix.name} {fix.value}"):
    ...     print(render("Row 2 is text. " + message))
    Row 2 is text. If 1,5 is a number, use --decimal ,.
    """

    parts: tuple[Part, ...]

    def __new__(cls, *parts: Part) -> "Message":
        message = super().__new__(cls, "".join(map(str, parts)))
        message.parts = tuple(inner for part in parts for inner in parts_of(part))
        return message

    @classmethod
    def joined(cls, items: Iterable[Part], separator: str = " ") -> "Message":
        """The items that are not empty, with `separator` between them."""
        parts: list[Part] = []
        for item in filter(None, items):
            parts += [separator, item]
        return cls(*parts[1:])

    @property
    def fixes(self) -> tuple[Fix, ...]:
        """The fixes that it suggests."""
        return tuple(part for part in self.parts if isinstance(part, Fix))

    def __add__(self, other: Part) -> "Message":
        return Message(self, other)

    def __radd__(self, other: Part) -> "Message":
        return Message(other, self)

    def __getnewargs__(self) -> tuple[Any, ...]:
        return self.parts  # for copy and pickle: pandas copies the notes that a table carries


class Omission(Message):
    """A note that says which data were left out. The report lists these together."""


class DesignWarning(Message):
    """A note that the model may not match the design. The report shows it as a warning."""


def parts_of(text: object) -> tuple[Part, ...]:
    """The parts of a message. Anything else is a single part."""
    if isinstance(text, Message):
        return text.parts
    return (text if isinstance(text, Fix | InlineCode) else str(text),)


def fixes_in(text: str) -> tuple[Fix, ...]:
    """The fixes that a note or a piece of advice suggests."""
    return text.fixes if isinstance(text, Message) else ()


def render(text: object) -> str:
    """The text, with each fix written in the current `fix_style`."""
    written = (
        (_style.get()(part) or str(part)) if isinstance(part, Fix) else str(part)
        for part in parts_of(text)
    )
    return "".join(written)
