"""Imports point down the layers only, and the slow libraries load only when they are needed."""

import ast
import inspect
import re
import subprocess
import sys
from functools import cache
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import teachstat as ts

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


@pytest.mark.parametrize(
    "namespace", ["", "explore", "extend", "plots", "roots", "simulate", "transforms"]
)
def test_every_public_name_loads_and_is_documented(namespace):
    module = getattr(ts, namespace) if namespace else ts
    pages = (PACKAGE.parent / "docs").glob("explorers.md" if namespace == "explore" else "*.md")
    reference = "".join(page.read_text(encoding="utf-8") for page in pages)
    for name in module.__all__:
        assert getattr(module, name).__doc__, name
        assert name in reference, name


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
