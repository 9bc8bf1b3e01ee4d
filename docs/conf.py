"""Sphinx's settings. `python run.py docs` builds the manual into build/docs."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

import teachstat

project = "teachstat"
author = "the teachstat developers"
project_copyright = f"2026, {author}"
release = teachstat.__version__

extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "numpydoc",
    "sphinxarg.ext",
    "sphinx_copybutton",
    "docs.site.diagrams",
    "docs.site.links",
    "docs.site.reference",
]
exclude_patterns = ["site"]
templates_path = ["site/templates"]
smartquotes = False  # it would turn the -- of a flag into a dash

# The pages are GitHub-flavoured Markdown.
myst_enable_extensions = [
    "alert",
    "attrs_inline",
    "strikethrough",
]  # site/links.py writes attributes
myst_heading_anchors = 4
myst_ref_domains = ["std"]
myst_fence_as_directive = ["mermaid"]

# In a docstring, `name` links to that function or class if there is one.
default_role = "py:obj"
add_module_names = False
autodoc_typehints = "none"  # the docstrings give the types
numpydoc_show_class_members = False  # the template lists them in full
numpydoc_xref_param_type = True
numpydoc_xref_ignore = "all"  # but for the package's own classes: see site/reference.py
toc_object_entries_show_parents = "hide"
copybutton_exclude = ".linenos, .gp, .go"

html_theme = "furo"
html_title = f"teachstat {release}"
html_static_path = ["site/static"]
html_css_files = ["manual.css"]
html_copy_source = False
html_sidebars = {
    "**": [
        "sidebar/brand.html",
        "sidebar/search.html",
        "sidebar/scroll-start.html",
        "course-link.html",
        "sidebar/navigation.html",
        "sidebar/scroll-end.html",
    ]
}
