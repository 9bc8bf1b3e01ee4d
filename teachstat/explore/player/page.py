"""Bundles the player's JavaScript, and writes the HTML that embeds it in a notebook or a page."""

import base64
import html
import io
import json
import re
from functools import cache
from pathlib import Path
from typing import Any

from PIL import Image

from teachstat.core.display import Picture, escape
from teachstat.explore.player.session import PlayerMessage
from teachstat.plots.canvas import compact

# While this environment variable is set, a cell shows an explorer as a site needs it: the output
# has the opening state, and its entry of this MIME type has the other variants.
FOR_SITE_VARIABLE = "TEACHSTAT_FOR_SITE"
VARIANTS_MIME_TYPE = "application/vnd.teachstat.variants+json"

_FOLDER = Path(__file__).parent / "js"
_IMPORT = re.compile(r'^import \{[^}]*\} from "(\.[\w./-]+\.js)";$', re.MULTILINE)
_COMMENT = re.compile(r"/\*\*.*?\*/|^\s*//[^\n]*", re.MULTILINE | re.DOTALL)
_PAGE = """<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<style>
:root {{ color-scheme: light dark }}
body {{ font: 16px/1.5 system-ui, sans-serif; margin: 12px }}
main {{ max-width: {width}px; margin: auto }}
</style>
</head>
<body><main>{body}</main></body>
</html>
"""


@cache
def joined(entry: Path) -> str:
    """A JavaScript module and all its imports as one script.

    The modules share one scope, so no two of them may define the same top-level name.
    """
    sources: dict[Path, str] = {}

    def add(path: Path) -> None:
        source = path.read_text(encoding="utf-8")
        for relative in _IMPORT.findall(source):
            imported = (path.parent / relative).resolve()
            if imported not in sources:
                add(imported)
        sources[path] = re.sub(r"^export (?!default)", "", _IMPORT.sub("", source), flags=re.M)

    add(entry)
    return _minify("\n".join(sources.values()))


def script(name: str) -> str:
    """The script for one of the player's entry points in ``js/``."""
    return joined(_FOLDER / f"{name}.js")


@cache
def stylesheet() -> str:
    """The player's CSS."""
    return _minify((_FOLDER / "player.css").read_text(encoding="utf-8")).replace("\n", " ")


def _minify(source: str) -> str:
    """Remove comments, indentation and blank lines."""
    return "\n".join(filter(None, map(str.strip, _COMMENT.sub("", source).splitlines())))


def to_json(message: PlayerMessage) -> dict[str, Any]:
    """A message with its binary parts in base 64."""
    content, parts = message
    return content | {name: base64.b64encode(part).decode() for name, part in parts.items()}


def reduce_colours(png: bytes) -> bytes:
    """Reduce a PNG to 48 colours, which makes it small enough to save in a notebook."""
    return compact(Image.open(io.BytesIO(png)), 48)


def fragment(info: dict[str, Any], message: PlayerMessage, sentence: str, png: bytes | None) -> str:
    """HTML that contains a player, and shows `png` wherever scripts cannot run.

    Without `png` it is a draft, which is replaced when the recording is ready.
    """
    info = info | {"isDraft": png is None}
    data = json.dumps([info, to_json(message), stylesheet()], separators=(",", ":"))
    # Escape the characters that an HTML parser or MathJax would interpret.
    data = re.sub("[<>&$]", lambda found: f"\\u{ord(found[0]):04x}", data)
    picture = Picture(png, f"{info['title']}. {sentence}").html() if png else ""
    return (
        f'<div class="teachstat-explorer" data-output="{info["output"]}">'
        f"<div><b>{escape(info['title'])}</b><br>{picture}<p>{escape(sentence)}</p></div>"
        f"<script>(() => {{\n{script('output')}\nopenOutput(...{data});\n}})()</script></div>"
    )


def standalone_page(info: dict[str, Any], body: str) -> str:
    """A complete HTML page that needs no other file."""
    return _PAGE.format(title=html.escape(info["title"]), width=info["width"], body=body)
