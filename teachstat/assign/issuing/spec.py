"""The instructor's description of an assignment: a TOML file."""

import codecs
import re
import secrets
import sys
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Any

from teachstat.assign.files.error_locations import locating_errors
from teachstat.assign.files.versions import digest, require_format
from teachstat.assign.issuing.data_settings import question_data, shared_data
from teachstat.assign.issuing.key import PartialCredit
from teachstat.assign.questions import registry
from teachstat.assign.questions.recording import QUESTION_ID
from teachstat.assign.questions.studies import Subsamples
from teachstat.core.display.wording import listing, quoted
from teachstat.core.errors import DataError, did_you_mean, finite, one_of

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

READY = Path(__file__).parent / "ready"
RESERVED = ("id", "name", "total", "possible", "status")  # the other columns of the grades
_SEED_LINE = 'secret_seed = ""'
_SETTINGS = ("format", "title", "secret_seed", "instructions", "hints", "setup", "plugins")
_TYPES = {str: "text in quotes", bool: "true or false", list: "a list in square brackets"}


@dataclass(frozen=True, eq=False)
class Question:
    """One entry of a spec. `recipe` is a digest of its kind, options and data."""

    id: str
    kind: str
    points: float
    arguments: dict[str, Any]  # for `draw`
    recipe: str
    partial_credit: PartialCredit
    uses_sample: bool = False  # whether it is set on the student's sample of [data]


@dataclass(frozen=True, eq=False)
class Spec:
    """An assignment, before any variant is drawn."""

    title: str
    secret_seed: str
    instructions: str
    hints: bool
    setup: str
    questions: list[Question]
    data: Subsamples | None = None

    @property
    def notes(self) -> list[str]:
        """What the instructor should know about the secret, and about their own data."""
        notes = []
        if len(self.secret_seed) < 16:
            notes.append(
                "The secret seed is short enough to guess. Use 16 or more random characters."
            )
        if self.data:
            notes += ["[data]: " + note for note in self.data.notes]
            if not any(question.uses_sample for question in self.questions):
                notes.append("No question uses the [data].")
        for question in self.questions:
            if data := question.arguments["data"]:
                notes += [f"{question.id}: " + note for note in data.notes]
        return notes


def new_spec(ready: str = "starter") -> str:
    """The text of a ready assignment, with a fresh secret seed."""
    name = one_of("--from", ready, sorted(path.stem for path in READY.glob("*.toml")))
    text = (READY / f"{name}.toml").read_text(encoding="utf-8")
    return text.replace(_SEED_LINE, f'secret_seed = "{secrets.token_hex(16)}"')


def read_spec(path: Path) -> Spec:
    """Read and check a spec, running any plugins that it names."""
    table = _parse(path)
    require_format(table.get("format"), path)
    with locating_errors(path):
        known = (*_SETTINGS, "partial_credit", "data", "question")
        if unknown := [name for name in table if name not in known]:
            guess = did_you_mean(unknown[0], known)
            raise DataError(f"There is no setting {quoted(unknown[0])}.{guess}")
        seed = str(table.get("secret_seed", "")).strip()
        if not seed:
            raise DataError(
                f'There is no secret seed. Add the line secret_seed = "{secrets.token_hex(16)}"'
            )
        plugins = _setting(table, "plugins", [])
        sources = dict(_run_plugin(path.parent / str(name)) for name in plugins)
        data = shared_data(table["data"], path.parent) if "data" in table else None
        questions = _questions(table, path.parent, sources, data)
        return Spec(
            " ".join(_setting(table, "title", "").split()) or path.stem,
            seed,
            _setting(table, "instructions", "").strip(),
            _setting(table, "hints", True),
            _setting(table, "setup", "").strip(),
            questions,
            data,
        )


def _questions(
    table: dict[str, Any], folder: Path, sources: dict[str, str], shared: Subsamples | None
) -> list[Question]:
    """The questions of a spec. `sources` has the digest of each plugin, by module name."""
    entries = table.get("question")
    if not (entries and isinstance(entries, list) and all(type(e) is dict for e in entries)):
        raise DataError("There are no questions. Start each one with the line [[question]].")
    partial_credit = _setting(table, "partial_credit", False)
    questions = []
    for number, entry in enumerate(entries, 1):
        defaults = {"id": f"q{number}", "partial_credit": partial_credit}
        with locating_errors(f"question {number}"):
            questions.append(_question(defaults | entry, folder, sources, shared))
    ids = [question.id.casefold() for question in questions]
    if repeated := [name for name in ids if ids.count(name) > 1]:
        raise DataError(f"Two questions have the id {quoted(repeated[0])}. Change one of them.")
    return questions


def _parse(path: Path) -> dict[str, Any]:
    if not path.is_file():
        raise DataError(f"There is no file {path}. Make one with: teachstat assignment new {path}")
    raw = path.read_bytes()
    is_utf16 = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return tomllib.loads(
            re.sub("\r\n?", "\n", raw.decode("utf-16" if is_utf16 else "utf-8-sig"))
        )
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise DataError(f"Line {line} of {path} is not in UTF-8. Save it as UTF-8.") from None
    except tomllib.TOMLDecodeError as error:
        raise DataError(
            f"{path} is not valid TOML: {error}. Text needs straight quotes, and a path needs "
            "forward slashes."
        ) from None


def _setting(table: dict[str, Any], name: str, default: Any) -> Any:
    value = table.get(name, default)
    if type(value) is not type(default):
        raise DataError(f"{name} must be {_TYPES[type(default)]}, not {quoted(value)}.")
    return value


def _run_plugin(path: Path) -> tuple[str, str]:
    """Run a file of the instructor's kinds. Returns its module's name and its text's digest."""
    if not path.is_file():
        raise DataError(f"There is no plugin {path}. Its path starts from the spec's folder.")
    module = ModuleType(f"teachstat_plugin_{path.stem}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    source = path.read_bytes()
    with locating_errors(path.name):
        exec(compile(source, path, "exec"), vars(module))
    return module.__name__, digest(source.splitlines())


def _question_id(name: object) -> str:
    if isinstance(name, str) and re.fullmatch(QUESTION_ID, name) and name.lower() not in RESERVED:
        return name
    raise DataError(
        f"The id {quoted(name)} is not allowed. Use a letter and then letters, digits or _, and "
        f"none of {listing(map(quoted, RESERVED), 'or')}."
    )


def _question(
    entry: dict[str, Any], folder: Path, sources: dict[str, str], shared: Subsamples | None
) -> Question:
    name = _question_id(entry.pop("id"))
    if "kind" not in entry:
        raise DataError(
            "The setting kind is missing. To list the kinds, run: teachstat assignment kinds"
        )
    kind = registry.find(entry.pop("kind"))
    points = finite("points", entry.pop("points", 1))
    if points < 0:
        raise DataError(f"points must be 0 or more, not {points:g}.")
    credit = _partial_credit(entry.pop("partial_credit"))
    if misplaced := [key for key in entry if key in _SETTINGS and key not in kind.options]:
        raise DataError(f"Move {quoted(misplaced[0])} above the first [[question]].")
    tolerance = finite("tolerance", entry.pop("tolerance")) if "tolerance" in entry else None
    own, shared = _data_for(kind, entry, folder, shared)
    data = own or shared
    kind.validate(entry, data is not None)
    given = ["[data]", shared.identity] if shared else own and own.identity
    recipe = digest(kind.name, entry, given, sources.get(kind.make.__module__))
    arguments = entry | {"data": own, "tolerance": tolerance}
    return Question(name, kind.name, points, arguments, recipe, credit, shared is not None)


def _data_for(
    kind: registry.Kind, entry: dict[str, Any], folder: Path, shared: Subsamples | None
) -> tuple[Subsamples | None, Subsamples | None]:
    """A question's own data, or else the shared data if it uses them. Takes them out of `entry`."""
    if entry.get("data") is False:
        del entry["data"]
        return None, None
    if "data" in entry:
        return question_data(entry, folder, kind.options), None
    # A kind that analyses a table but cannot take this one is then refused, with the reason.
    return None, shared if kind.takes_data or kind.why_not_own_data else None


def _partial_credit(value: Any) -> PartialCredit:
    shares = value.values() if isinstance(value, dict) else [value]
    if not all(isinstance(share, int | float) and 0 <= share <= 1 for share in shares):
        raise DataError(
            "partial_credit must be true, false, a share of the points from 0 to 1, or a table "
            f'such as {{"Levene" = 0.5}}, not {quoted(value)}.'
        )
    return value if isinstance(value, bool | dict) else float(value)
