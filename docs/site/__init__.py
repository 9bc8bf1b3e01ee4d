"""The Sphinx extensions, templates and styles that turn the pages in docs/ into a web site."""
