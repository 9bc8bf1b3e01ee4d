"""Draw ```mermaid blocks, as GitHub does, with a copy of Mermaid that the site serves itself."""

import shutil
import subprocess
import tarfile
from html import escape
from pathlib import Path

from docutils import nodes
from sphinx.util import logging
from sphinx.util.docutils import SphinxDirective

VERSION = "11.17.2"
CACHE = Path(__file__).resolve().parents[2] / "build" / f"mermaid-{VERSION}"
FILES = {"package/dist/mermaid.min.js": "mermaid.min.js", "package/LICENSE": "mermaid-license.txt"}


class Mermaid(SphinxDirective):
    """The diagram's source, which static/diagrams.js replaces by a drawing."""

    has_content = True

    def run(self):
        source = escape("\n".join(self.content))
        html = f'<pre class="mermaid" tabindex="0">{source}</pre>'
        return [nodes.raw("", html, format="html", classes=["diagram"])]


def fetch_mermaid(app, config):
    """Download Mermaid with npm, once, and add it to the site's static files."""
    if not all((CACHE / name).exists() for name in FILES.values()):
        npm = shutil.which("npm")
        if npm is None:
            logging.getLogger(__name__).warning("The diagrams need npm. Install Node.")
            return
        CACHE.mkdir(parents=True, exist_ok=True)
        command = [npm, "pack", "--loglevel=error", f"mermaid@{VERSION}"]
        subprocess.run(command, cwd=CACHE, check=True, stdout=subprocess.DEVNULL)
        package = CACHE / f"mermaid-{VERSION}.tgz"
        with tarfile.open(package) as archive:
            for member, name in FILES.items():
                (CACHE / name).write_bytes(archive.extractfile(member).read())
        package.unlink()
    config.html_static_path.append(str(CACHE))


def add_scripts(app, page, template, context, doctree):
    """Mermaid is 3 MB, so only the pages that have a diagram load it."""
    if doctree and any("diagram" in node["classes"] for node in doctree.findall(nodes.raw)):
        app.add_js_file("mermaid.min.js", loading_method="defer")
        app.add_js_file("diagrams.js", loading_method="defer")


def setup(app):
    app.add_directive("mermaid", Mermaid)
    app.connect("config-inited", fetch_mermaid)
    app.connect("html-page-context", add_scripts)
    return {"parallel_read_safe": True}
