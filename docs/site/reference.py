"""Link the generated reference together. The pages in docs/reference/ say what it holds."""

import re
from pathlib import Path

PAGES = Path(__file__).resolve().parents[1] / "reference"
TABLE = re.compile(r"currentmodule:: (\S+)\n\n\.\. autosummary::\n(?: +:.*\n)*\n((?: +\S+\n)+)")


def listed_names():
    """The full name of everything that the reference lists."""
    return [
        f"{module}.{name.lstrip('~')}"
        for page in sorted(PAGES.glob("*.md"))
        for module, names in TABLE.findall(page.read_text(encoding="utf-8"))
        for name in names.split()
    ]


def public_name(name):
    """What a user types, such as ``ts.plots.qq_plot``, or only the class's name for a result."""
    parts = name.split(".")
    return ".".join(["ts", *parts[1:]]) if len(parts) <= 3 else parts[-1]


def configure(app, config):
    from numpydoc.xref import DEFAULT_LINKS  # here, so that the tests do not need numpydoc

    # numpydoc would link these words to the manuals of Python and numpy, which needs a network.
    config.numpydoc_xref_aliases = {word: f":emphasis:`{word}`" for word in DEFAULT_LINKS}
    names = listed_names()
    config.autosummary_context["titles"] = {name: public_name(name) for name in names}
    # Power is both a result and a transformation, and as a type it means the result.
    for name in sorted(names, key=lambda name: name.count(".")):
        short = name.rpartition(".")[2]
        if short[0].isupper():
            config.numpydoc_xref_aliases[short] = f":py:class:`~{name}`"
    # autosummary does not delete the page of a name that is no longer listed.
    for stub in (PAGES / "generated").glob("*.rst"):
        if stub.stem not in names:
            stub.unlink()


def hide_constructor(app, what, name, obj, options, signature, annotation):
    """Users are given results, and never construct them."""
    if what == "class" and not public_name(name).startswith("ts."):
        return "", None
    return None


def resolve_in_package(app, env, node, content):
    """Let `anova` in a docstring mean `teachstat.anova`, whatever module the docstring is in."""
    if node.get("refdomain") != "py":
        return None
    name = f"teachstat.{node['reftarget']}"
    return env.get_domain("py").resolve_xref(
        env, node["refdoc"], app.builder, "obj", name, node, content
    )


def shorten_sidebar(app, page, template, context, doctree):
    """List the reference's groups in the sidebar, but not its 200 functions and classes."""
    toctree = context["toctree"]
    context["toctree"] = lambda **options: toctree(**options | {"maxdepth": 2})


def setup(app):
    app.connect("html-page-context", shorten_sidebar, priority=100)
    app.connect("config-inited", configure, priority=100)
    app.connect("autodoc-process-signature", hide_constructor, priority=100)
    app.connect("missing-reference", resolve_in_package)
    return {"parallel_read_safe": True}
