"""Convert the subset of Markdown that an item's text may use to HTML."""

import re

from teachstat.core.display import escape
from teachstat.core.display.mathml import mathml

_INLINE = re.compile(
    r"`(?P<code>[^`]+)`|\$\$(?P<display>[^$]+)\$\$|\$(?P<math>[^$\s](?:[^$]*[^$\s])?)\$(?!\d)"
    r"|\*\*(?P<b>.+?)\*\*|\*(?P<i>[^*\s][^*]*)\*"
)


def inline(text: str) -> str:
    """One line, with its code, formulas, bold and italics. Everything else stays text.

    >>> inline("Is `a<b` **always** so?")
    'Is <code>a&lt;b</code> <b>always</b> so?'
    """
    text = " ".join(text.split())
    parts, end = [], 0
    for found in _INLINE.finditer(text):
        kind = str(found.lastgroup)
        if kind in ("math", "display"):
            html = mathml(found[kind], kind == "display")
        else:
            content = escape(found[kind]) if kind == "code" else inline(found[kind])
            html = f"<{kind}>{content}</{kind}>"
        parts += [escape(text[end : found.start()]), html]
        end = found.end()
    return "".join([*parts, escape(text[end:])])


def blocks(text: str) -> str:
    """Paragraphs, and lists whose lines start with a dash."""
    parts = []
    for part in filter(str.strip, re.split(r"\n\s*\n", text.strip())):
        if part.startswith("- "):
            lines = re.split(r"^- ", part, flags=re.MULTILINE)[1:]
            parts.append(f"<ul>{''.join(f'<li>{inline(line)}</li>' for line in lines)}</ul>")
        else:
            parts.append(f'<div style="margin:0.4em 0">{inline(part)}</div>')
    return "".join(parts)
