"""Imports point down the layers only, and the slow libraries load only when they are needed."""

import ast
import inspect
import pkgutil
import re
import subprocess
import sys
from functools import cache
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import teachstat as ts
from docs.site.reference import listed_names

PACKAGE = Path(ts.__file__).parent
LAYERS = ["core", "data", "plots", "report", "explore", "assign", "lessons", "site", "cli"]
WIDGETS = {"ipywidgets", "IPython"}
FORBIDDEN = {
    "core": {"matplotlib", "pathlib", "nbformat", *WIDGETS},
    "data": {"matplotlib", "scipy", "statsmodels", *WIDGETS},
    "plots": {"scipy", "statsmodels", *WIDGETS},
    "report": {"scipy", "statsmodels", *WIDGETS},
    "explore": {"scipy", "statsmodels"},
    "assign": set(),
    "lessons": set(),
    "site": {"scipy", "statsmodels"},
    "cli": {"numpy", "scipy", "statsmodels", "matplotlib"},
}


@cache
def imports(path):
    return list(_imports(path))


def _imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_point_down(layer):
    allowed = {"__version__", *LAYERS[: LAYERS.index(layer) + 1]}
    for path in (PACKAGE / layer).rglob("*.py"):
        for name in imports(path):
            library, part, *_ = f"{name}.".split(".")
            assert library not in FORBIDDEN[layer], f"{path} imports {name}"
            assert library != "teachstat" or part in allowed, f"{path} imports {name}"


@pytest.mark.parametrize("stage", ["evidence", "decision"])
def test_the_first_two_stages_of_check_write_no_sentences(stage):
    for path in (PACKAGE / "core" / stage).glob("*.py"):
        for name in imports(path):
            assert not name.startswith("teachstat.core.display"), f"{path} imports {name}"
            assert stage == "decision" or ".decision." not in name, f"{path} imports {name}"


def test_the_presentation_imports_no_function_that_computes():
    """It may import classes, to read the results. tests/report checks that it fits nothing."""
    computing = re.compile(r"teachstat\.core\.(?!display|errors|fixes|tables|model\.columns)")
    for path in set((PACKAGE / "report").glob("*.py")) - {PACKAGE / "report" / "checking.py"}:
        for name in filter(computing.match, imports(path)):
            assert name.rpartition(".")[2][0].isupper(), f"{path} imports {name}"


@pytest.mark.parametrize(
    ("code", "unwanted"),
    [
        ("pass", {"matplotlib", "scipy.stats", "statsmodels", "ipywidgets"}),
        ("ts.explore.boxcox()", {"matplotlib.pyplot", "scipy.stats", "statsmodels"}),
    ],
)
def test_slow_libraries_stay_unloaded(code, unwanted):
    script = f"import sys, teachstat as ts; {code}; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    assert not unwanted & set(loaded.stdout.split())


def public_objects():
    """Everything that users can name, such as ``teachstat.plots.qq_plot``, by that name."""
    found = {}
    for name in ts.__all__:
        value = getattr(ts, name)
        if inspect.ismodule(value):
            found |= {f"teachstat.{name}.{each}": getattr(value, each) for each in value.__all__}
        else:
            found[f"teachstat.{name}"] = value
    del found["teachstat.extend.Sample"]  # a type alias, which has no docstring of its own
    return found


def docstring_faults(function):
    """What a function's docstring lacks. The text after its summary says when to use it."""
    introduction, *rest = re.split(r"\n\n(\w[\w ]+)\n-{3,}\n", inspect.getdoc(function) or "")
    sections = dict(zip(rest[::2], rest[1::2], strict=True))
    described = re.findall(r"^\S[^:\n]*", sections.get("Parameters", ""), flags=re.MULTILINE)
    documented = set(re.findall(r"\w+", " ".join(described)))
    faults = sorted(documented ^ set(inspect.signature(function).parameters))
    if "\n\n" not in introduction:
        faults.append("when to use it")
    if "See Also" not in sections:
        faults.append("See Also")
    return faults


def test_every_public_function_says_when_to_use_it_and_documents_its_parameters():
    functions = {name: f for name, f in public_objects().items() if inspect.isfunction(f)}
    for constructor in (ts.Model, ts.Model.from_formula, ts.Model.from_groups):
        functions[constructor.__qualname__] = constructor
    faults = {}
    for name, function in functions.items():
        if name.startswith("teachstat.datasets.") and not inspect.signature(function).parameters:
            assert "Column" in function.__doc__, name  # a data set describes its table instead
        elif lacking := docstring_faults(function):
            faults[name] = lacking
    assert faults == {}


def test_the_reference_lists_every_public_name_and_result():
    listed = listed_names()
    assert len(listed) == len(set(listed))
    assert all(inspect.getdoc(pkgutil.resolve_name(name)) for name in listed)
    expected = set(public_objects())
    for function in filter(inspect.isfunction, public_objects().values()):
        result = inspect.signature(function).return_annotation
        is_ours = inspect.isclass(result) and result.__module__.startswith("teachstat.")
        if is_ours and result not in public_objects().values():
            expected.add(f"{result.__module__}.{result.__name__}")
    assert expected - set(listed) == set()


@pytest.mark.parametrize(
    "path",
    ["datasets.crabs", "questions.draw", "roots.brent", "simulate.coverage", "transforms.Log"],
)
def test_a_namespace_can_be_imported_from(path):
    namespace, name = path.split(".")
    script = f"from teachstat.{namespace} import {name}\nimport teachstat as ts\n"
    script += f"assert {name} is ts.{path}"
    subprocess.run([sys.executable, "-c", script], check=True)


def modules():
    """Every source file, by the name that it is imported by."""
    return {
        ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(
            ".__init__"
        ): path
        for path in PACKAGE.rglob("*.py")
    }


def test_no_imports_go_round_in_a_circle():
    """Imports inside functions and under TYPE_CHECKING count too."""
    files = modules()
    needs = {
        module: {name if name in files else name.rpartition(".")[0] for name in imports(path)}
        for module, path in files.items()
    }
    TopologicalSorter(needs).prepare()  # a CycleError names the circle


def test_an_underscore_marks_a_name_that_stays_in_its_file():
    for module, path in modules().items():
        for name in [module, *imports(path)]:
            if name.startswith("teachstat."):
                assert not re.search(r"\._(?!_)", name), f"{path}: {name}"


def test_signatures_are_short_enough_to_read():
    assert str(inspect.signature(ts.kruskal)).startswith("(m: Sample, ")
    for namespace in (ts, ts.explore, ts.plots, ts.roots, ts.simulate):
        for name in namespace.__all__:
            if inspect.isfunction(function := getattr(namespace, name)):
                assert "numpy._typing" not in str(inspect.signature(function)), name
