"""List what programs can rely on: names, arguments, attributes, controls and flags.

To record a release, check it out and run ``python tests/released/interface.py > COMMIT.json``.
"""

import argparse
import inspect
import json
from importlib import import_module

import teachstat as ts
from teachstat import cli

NAMESPACES = ["", "datasets", "explore", "plots", "questions", "roots", "simulate", "transforms"]
NAMESPACES += ["extend", "lessons"]
# What the manual's examples import by its path.
PATHS = {
    "core.display": ["Math", "tex"],
    "core.model": ["Model", "as_model"],
    "core.results": ["HypothesisTest", "Result"],
    "explore._base": ["Explorer", "Readout"],
    "explore._controls": None,
    "plots.style": None,
}
# Members of a report's parts that only built those parts. No manual or docstring named them.
INTERNAL = {"of", "plan", "refit", "untested"}


def public(holder):
    """A namespace's listed names, or else those that it defines itself."""
    own = [
        name
        for name, value in vars(holder).items()
        if name[0] != "_" and (name.isupper() or getattr(value, "__module__", 0) == holder.__name__)
    ]
    return getattr(holder, "__all__", own)


def arguments(function):
    """``name`` or ``name=default`` for each, with ``*`` before those that need their keyword."""
    return [
        {p.KEYWORD_ONLY: "*", p.VAR_KEYWORD: "**"}.get(p.kind, "")
        + p.name
        + ("" if p.default is p.empty else f"={p.default!r}".split(" at 0x")[0])
        for p in inspect.signature(function).parameters.values()
    ]


def describe(path, value):
    """The entries for one name: a function's arguments, or a class's and its members'."""
    yield path, arguments(value) if inspect.isfunction(value) else []
    if inspect.isclass(value) and value.__module__.startswith("teachstat"):
        for name in {*dir(value), *getattr(value, "__dataclass_fields__", ())}:
            member = getattr(value, name, None)
            if inspect.isfunction(member) or inspect.ismethod(member):
                if name[0] != "_" or name == "__init__":
                    yield f"{path}.{name}", arguments(member)
            elif name[0] != "_":
                yield f"{path}.{name}", []


def names():
    holders = {space: (getattr(ts, space) if space else ts, None) for space in NAMESPACES}
    holders |= {path: (import_module(f"teachstat.{path}"), only) for path, only in PATHS.items()}
    for space, (holder, only) in holders.items():
        for name in only or public(holder):
            value = getattr(holder, name)
            yield from describe(f"{space}.{name}".lstrip("."), value)
            result = inspect.isfunction(value) and value.__annotations__.get("return")
            if inspect.isclass(result) and space in ("", "roots"):
                members = describe(f"{space}.{name}()".lstrip("."), result)
                yield from (entry for entry in members if not entry[0].endswith("__init__"))


def controls():
    for name in ts.explore.__all__:
        explorer = getattr(ts.explore, name)()
        for key, control in explorer.controls.items():
            kinds = [c.__name__ for c in type(control).__mro__ if "ipywidgets" in c.__module__]
            yield f"explore.{name}().controls[{key}] is a {kinds[0]}", []
        yield from ((f"explore.{name}().values[{k}]", []) for k in getattr(explorer, "values", ()))


def flags(parser=None):
    if parser is None:
        parser = argparse.ArgumentParser(prog="teachstat")
        commands = parser.add_subparsers()
        for module in cli.COMMANDS:
            module.add_commands(commands)
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for command in action.choices.values():
                yield from flags(command)
            continue
        for flag in action.option_strings or [action.dest.upper()]:
            yield from ((f"{parser.prog} {flag} {c}".strip(), []) for c in action.choices or [""])


def keys(path, value):
    """The path of every key in nested dicts and lists."""
    if isinstance(value, dict):
        for key, item in value.items():
            yield f"{path}[{key}]", []
            yield from keys(f"{path}[{key}]", item)
    elif isinstance(value, list) and value:
        yield from keys(f"{path}[0]", value[0])


def report():
    """The attributes of the objects inside a report, and the keys of its JSON."""
    found = ts.check(ts.Model(ts.datasets.crabs(), "count", by="site"))
    parts = {
        "recommended": found.recommended,
        "analyses[0]": found.analyses[0],
        "verdicts[normality]": found.verdicts["normality"],
        "ordering": found.ordering,
        "write_up()": found.write_up(),
    }
    for path, part in parts.items():
        public_names = {name for name in dir(part) if name[0] != "_"} - INTERNAL
        yield from ((f"check().{path}.{name}", []) for name in public_names)
    yield from keys("check().to_dict()", found.to_dict())


def interface():
    return dict(sorted([*names(), *controls(), *flags(), *report()]))


if __name__ == "__main__":
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in interface().items())
    print("{\n" + ",\n".join(lines) + "\n}")
