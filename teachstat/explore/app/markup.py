"""Fragments of HTML that the parts of the workbench share."""

import base64
import html

from teachstat.core.display import escape
from teachstat.plots import style

_TEXT_STYLE = "color:var(--jp-content-font-color1,inherit);font-size:15px;line-height:1.4"
_HEADING_SIZES = {1: 26, 2: 18}  # pixels, by level


def text(body: str) -> str:
    """HTML in the font size and colour that the explorers use."""
    # The keyboard must be able to scroll a wide table.
    body = body.replace('<div style="overflow:auto', '<div tabindex="0" style="overflow:auto')
    return f'<div style="{_TEXT_STYLE}">{body}</div>'


WORKING = text('<div role="status">Working…</div>')


def small(body: str) -> str:
    """HTML in a smaller font, as for a legend."""
    return f'<div style="font-size:13px;line-height:1.4;margin:2px 0">{body}</div>'


def heading(title: str, hint: str = "", level: int = 2) -> str:
    """A heading, with an optional line of instructions under it."""
    return text(
        f'<div role="heading" aria-level="{level}" style="font-size:{_HEADING_SIZES[level]}px;'
        f'font-weight:bold;margin-top:10px">{escape(title)}</div>{escape(hint)}'
    )


def alert(message: str) -> str:
    """An error message in a highlighted box."""
    return text(
        f'<div role="alert" style="border-left:4px solid {style.ALARM};padding:4px 10px;'
        f'margin:6px 0"><b>Cannot continue.</b> {escape(message)}</div>'
    )


def download(label: str, name: str, content: str, mime_type: str) -> str:
    """A download link that embeds its content, so nothing is written to the server's disk."""
    data = base64.b64encode(content.encode()).decode("ascii")
    return (
        f'<a download="{html.escape(name)}" href="data:{mime_type};charset=utf-8;base64,{data}" '
        'style="color:var(--jp-content-link-color,#0b57d0);text-decoration:underline;'
        f'font-weight:600">{escape(label)}</a>'
    )
