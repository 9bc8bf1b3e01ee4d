"""Formulas as MathML, which a browser typesets with no script and no network."""

import html
import re
from collections.abc import Iterator
from functools import lru_cache
from xml.etree.ElementTree import Element, tostring

# Fonts with the tables that stretch a root or a bracket: of macOS, Windows, Linux and Android.
_FONTS = (
    "font-family:'STIX Two Math','Cambria Math','Latin Modern Math','DejaVu Math TeX Gyre',"
    "'Noto Sans Math',math"
)
_RELATIONS = frozenset("=≈≤≥⇒")
_OPENING, _CLOSING = frozenset("([{"), frozenset(")]}")
_ENDS = _CLOSING | {"|", "!"}
_GAPS = ("1em", "2em")  # \quad and \qquad
_FUNCTIONS = frozenset(["log", "ln", "exp", "sin", "cos", "arcsin", "sinh", "arsinh", "logit"])
_UNSAFE = ("href", "style", "class", "id", "src")


@lru_cache(maxsize=512)
def mathml(latex: str, display: bool = False) -> str:
    r"""A formula as HTML. LaTeX that cannot be read is shown as it was written.

    Parameters
    ----------
    latex : str
    display : bool
        Whether it has a line of its own. No browser breaks a line inside MathML, so a displayed
        formula comes in pieces, and a narrow screen breaks it before a sign such as =.

    Examples
    --------
    >>> mathml("e_i").partition(">")[2]
    '<msub><mi>e</mi><mi>i</mi></msub></math>'
    """
    from latex2mathml.converter import convert_to_element

    try:
        (row,) = convert_to_element(latex, display="block" if display else "inline")
    except Exception:  # latex2mathml's errors have no base class
        safe = html.escape(latex).replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")
        return f'<code class="teachstat-raw-latex">{safe}</code>'
    _mend(row)
    if not display:
        return _math(list(row), f'style="{_FONTS}"')
    attributes = f'displaystyle="true" style="{_FONTS};margin:0.25em 0"'
    clauses = "".join(
        '<span style="display:inline-block;margin-right:1.5em">'
        + "<wbr>".join(_math(piece, attributes) for piece in clause)
        + "</span>"
        for clause in _clauses(row)
    )
    # With no width of its own, a long formula scrolls and does not stretch a widget around it.
    return (
        '<div style="overflow:auto hidden;width:0;min-width:100%">'
        f'<div style="padding:0.3em 0 0.3em 1em">{clauses}</div></div>'
    )


def typeset_page(markup: str) -> str:
    """HTML that a document wrote for MathJax, such as a saved output, with MathML instead."""
    return re.sub(
        r'<div style="overflow:auto">\\\[([^<]*)\\\]</div>|\\\(([^<]+?)\\\)',
        lambda found: mathml(html.unescape(found[found.lastindex or 0]), found.lastindex == 1),
        markup,
    )


def _math(parts: list[Element], attributes: str) -> str:
    inside = "".join(tostring(part, encoding="unicode", method="html") for part in parts)
    return f"<math {attributes}>{inside}</math>"


def _mend(parent: Element) -> None:
    """Turn what latex2mathml writes into MathML Core, the part that every browser knows."""
    for child in parent:
        _mend(child)
    parent.text = parent.text and html.unescape(parent.text)
    for name in _UNSAFE:
        parent.attrib.pop(name, None)
    if parent.tag == "mover" and parent[-1].tag == "mo":
        parent.set("accent", "true")
        _draw_bar_as_rule(parent)
    if parent.tag == "mo" and parent.text in ("|", "/"):
        parent.attrib.update(lspace="0.05em", rspace="0.05em")
    if parent.tag == "mrow":
        children = list(parent)
        for place in reversed(range(len(children))):
            before = children[place - 1]
            follows_a_sign = not place or (before.tag == "mo" and before.text not in _ENDS)
            if children[place].text == "−" and follows_a_sign:
                children[place].set("form", "prefix")
            if children[place].text in _FUNCTIONS:
                if "".join(e.text or "-" for e in children[place + 1 : place + 2]) != "(":
                    parent.insert(place + 1, Element("mspace", width="0.17em"))
                if not follows_a_sign:
                    parent.insert(place, Element("mspace", width="0.17em"))


def _draw_bar_as_rule(mover: Element) -> None:
    """Replace the bar over one letter by a thin box. Safari puts a bar's glyph far too high."""
    if mover[-1].text in ("¯", "―") and len("".join(mover[0].itertext())) == 1:
        style = "background:currentColor;print-color-adjust:exact"
        label = {"role": "img", "aria-label": "bar"}
        mover[-1] = Element("mspace", label, width="0.6em", height="0.09em", style=style)
        mover.set("accent", "false")  # an accent would touch the letter


def _clauses(row: Element) -> Iterator[list[list[Element]]]:
    """The statements that wide gaps separate, each cut before the signs outside its brackets."""
    pieces: list[list[Element]] = [[]]
    depth = 0
    for part in row:
        depth += sum((sign in _OPENING) - (sign in _CLOSING) for sign in part.itertext())
        if not depth and part.tag == "mspace" and part.get("width") in _GAPS:
            yield pieces
            pieces = [[]]
            continue
        if not depth and part.text in _RELATIONS and pieces[-1]:
            pieces.append([])
        elif not depth and part.text in ("+", "−") and len(pieces[-1]) > 2 and not part.get("form"):
            part.set("form", "infix")
            pieces.append([])
        pieces[-1].append(part)
    yield pieces
