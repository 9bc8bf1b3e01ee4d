"""Run the examples in the manual, and write what they print under them.

    python -m docs.examples [PAGES]

Every ```python block is run, with teachstat imported as `ts`. As in a notebook, the value of its
last line is shown. A ```sh block is run if it holds only `teachstat` commands and has an output
block. The blocks of a page share their variables, and start in an empty folder.

An output block is a ```text block that directly follows an example. A line of `...` in it stands
for any number of lines. This command rewrites the output blocks that are empty or out of date, and
tests/test_docs.py fails while there are any.
"""

import ast
import io
import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path

from tests import warm

ROOT = Path(__file__).resolve().parents[1]
PAGES = [
    page
    for page in [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md"))]
    if page.parent != ROOT / "docs" / "repository"  # the build writes those pages
]
FENCE = re.compile(
    r"^(?P<fence>`{3,})(?P<language>[^`\n]*)\n(?P<body>.*?)^(?P=fence)$", re.DOTALL | re.MULTILINE
)


@dataclass(frozen=True)
class Example:
    """A block of code, and the position in the page of its output block's text, if it has one."""

    language: str
    code: str
    line: int
    output: slice | None


def find_examples(text):
    """The blocks of a page that are run, in order."""
    blocks = list(FENCE.finditer(text))
    examples = []
    for block, following in zip_longest(blocks, blocks[1:]):
        output = None
        if following and following["language"] == "text":
            between = text[block.end() : following.start()]
            output = slice(*following.span("body")) if between.isspace() else None
        language, code = block["language"], block["body"]
        if language == "python" or (language == "sh" and output and _is_teachstat(code)):
            examples.append(Example(language, code, text.count("\n", 0, block.start()) + 2, output))
    return examples


def matches(shown, printed):
    """Whether an output block agrees with what was printed, apart from trailing spaces."""
    pattern = "".join(
        r"(?:.*\n)*?" if line.strip() == "..." else re.escape(line)
        for line in _trimmed(shown).splitlines(keepends=True)
    )
    return re.fullmatch(pattern, _trimmed(printed)) is not None


def stale_outputs(text):
    """Run a page. Return each example whose output block is wrong, with what it printed."""
    examples = find_examples(text)
    return [
        (example, _trimmed(printed))
        for example, printed in zip(examples, _run_in_a_process(examples), strict=True)
        if example.output and not matches(text[example.output], printed)
    ]


def rewrite(page):
    """Replace a page's stale output blocks by the whole output."""
    text = page.read_text(encoding="utf-8")
    stale = stale_outputs(text)
    for example, printed in reversed(stale):
        print(f"{page}: rewrote the output of the example at line {example.line}")
        text = text[: example.output.start] + printed + text[example.output.stop :]
    if stale:
        page.write_text(text, encoding="utf-8", newline="\n")


def _trimmed(text):
    return "".join(f"{line.rstrip()}\n" for line in text.rstrip().lstrip("\n").splitlines())


def _commands(code):
    lines = code.replace("\\\n", " ").splitlines()
    return [words for line in lines if (words := shlex.split(line, comments=True))]


def _is_teachstat(code):
    return all(words[0] == "teachstat" for words in _commands(code))


def _run_in_a_process(examples):
    """What each example prints. A new process keeps one page from affecting another."""
    if not examples:
        return []
    settings = {
        "MPLBACKEND": "agg",
        "PYTHONUTF8": "1",
        "TQDM_DISABLE": "1",
        "COLUMNS": "100",
    }
    script = f"import sys; sys.path.insert(0, {str(ROOT)!r}); import docs.examples as e; e.serve()"
    with tempfile.TemporaryDirectory() as folder:
        done = subprocess.run(
            [*warm.python(), "-c", script],
            input=json.dumps([[each.language, each.code, each.line] for each in examples]),
            cwd=folder,
            env=os.environ | settings,
            capture_output=True,
            encoding="utf-8",
        )
    if done.returncode:
        raise RuntimeError(f"An example failed:\n{done.stderr}")
    return json.loads(done.stdout.splitlines()[-1])


def serve():
    """In the new process: read examples from standard input, and write their outputs as JSON."""
    import teachstat

    variables = {"__name__": "__main__", "ts": teachstat}
    outputs = []
    for language, code, line in json.load(sys.stdin):
        with redirect_stdout(io.StringIO()) as printed:
            if language == "python":
                _run_python(code, line, variables)
            else:
                _run_commands(code)
        outputs.append(printed.getvalue())
    print(json.dumps(outputs))


def _run_python(code, line, variables):
    statements = ast.increment_lineno(ast.parse(code), line - 1).body
    exec(compile(ast.Module(statements[:-1], []), "the page", "exec"), variables)
    if statements and isinstance(statements[-1], ast.Expr):
        value = eval(compile(ast.Expression(statements[-1].value), "the page", "eval"), variables)
        sys.displayhook(value)
    else:
        exec(compile(ast.Module(statements[-1:], []), "the page", "exec"), variables)


def _run_commands(code):
    from teachstat.cli import main

    for words in _commands(code):
        with redirect_stderr(sys.stdout):  # a terminal shows both
            try:
                main(words[1:])
            except SystemExit as stop:  # --help and --version end in this way
                if stop.code:
                    raise RuntimeError(f"The command was refused: {shlex.join(words)}") from stop


if __name__ == "__main__":
    for page in [Path(name) for name in sys.argv[1:]] or PAGES:
        rewrite(page)
