"""Convert Markdown to HTML with nbconvert. Formulas become MathML."""

import re
from html import escape
from pathlib import Path
from typing import Any

from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath

from teachstat.core.display.mathml import mathml

NEEDS_NOTEBOOK = '<span class="needs-notebook">needs the notebook</span>'
_NOT_ON_THE_SITE = re.compile(r"<!--\s*not on the site\s*-->\s*?\n(?:.+\n?)+")
_FORMULA_AND_PUNCTUATION = re.compile(r"<math\b(?:(?!</math>).)*</math>[.,:;?)]+")
_NEEDS_NOTEBOOK_COMMENT = re.compile(r"\s*<!--\s*needs the notebook\s*-->")


class _Renderer(IPythonRenderer):
    # nbconvert parses HTML to embed its pictures, and that closes tags which should stay open.
    def inline_html(self, html: str) -> str:
        return super().inline_html(html) if "<img" in html else html

    def block_html(self, html: str) -> str:
        return super().block_html(html) if "<img" in html else f"{html}\n"

    def inline_math(self, body: str) -> str:
        if body != body.strip():  # "$5 and $10" is money
            return escape(f"${body}$")
        return mathml(body)

    def block_math(self, body: str) -> str:
        # A span, since a formula may be inside a paragraph.
        return (
            mathml(body, display=True)
            .replace("<div", '<span class="formula"')
            .replace("div>", "span>")
        )

    def latex_environment(self, name: str, body: str) -> str:
        return self.block_math(rf"\begin{{{name}}}{body}\end{{{name}}}")


def to_html(source: str, folder: Path, attachments: Any = None) -> str:
    """Markdown as HTML. Pictures in `folder` or among the `attachments` are embedded."""
    renderer = _Renderer(
        escape=False,
        embed_images=True,
        exclude_anchor_links=True,
        path=str(folder),
        attachments=attachments,
    )
    source = _NEEDS_NOTEBOOK_COMMENT.sub(f" {NEEDS_NOTEBOOK}", _NOT_ON_THE_SITE.sub("", source))
    page = MarkdownWithMath(renderer=renderer).render(source)
    return _FORMULA_AND_PUNCTUATION.sub(r'<span class="unbroken">\g<0></span>', page)
