"""Which kinds of question a topic holds, and the order in which practice presents them."""

from collections.abc import Sequence
from itertools import cycle, islice

from numpy.random import Generator

from teachstat.assign.questions import registry
from teachstat.core.errors import DataError, one_of

EVERYTHING = "all topics"
_CHOSEN = "your choice"


def menus(topic: str | Sequence[str] | None = None) -> tuple[dict[str, list[str]], str]:
    """The kinds behind each entry of the menu of topics, and the entry to start on."""
    usable = [k for k in registry.registered().values() if not k.missing({}, has_data=False)]
    entries = {EVERYTHING: [kind.name for kind in usable if kind.topic != "writing"]}
    for kind in usable:
        entries.setdefault(kind.topic, []).append(kind.name)
    if topic is None:
        return entries, EVERYTHING
    known = [*entries, *(kind.name for kind in usable)]
    given = topic if isinstance(topic, list | tuple) else [topic]
    if not given:
        raise DataError("The list of topics is empty. Name at least one, or leave it out.")
    names = [one_of("topic", name, known) for name in given]
    start = names[0] if len(names) == 1 else _CHOSEN
    kinds = dict.fromkeys(kind for name in names for kind in entries.get(name, [name]))
    return entries | {start: list(kinds)}, start


def shuffled_round(kinds: Sequence[str], rng: Generator) -> list[str]:
    """One round of practice: every kind, in a random order.

    The kinds that ask about a plot are evenly spaced, and repeated if there are few of them. So
    they are at least a third of the problems, wherever the student stops.
    """
    shuffled = rng.permutation(kinds).tolist()
    plots = [name for name in shuffled if registry.find(name).plot]
    others = [name for name in shuffled if name not in plots]
    plots = list(islice(cycle(plots), max(len(plots), (len(others) + 1) // 2)))
    places = [(i / len(plots), name) for i, name in enumerate(plots)]
    places += [((i + 0.5) / len(others), name) for i, name in enumerate(others)]
    return [name for _, name in sorted(places)]
