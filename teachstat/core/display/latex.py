"""Formulas are written once, in a subset of LaTeX, and read as text where there is no HTML."""

import re
import unicodedata
from collections import deque

from teachstat.core.display.wording import number

_SYMBOLS = {
    "sum": "Σ", "prod": "Π", "int": "∫", "infty": "∞", "partial": "∂", "ell": "ℓ",
    "cdot": "·", "times": "×", "pm": "±", "approx": "≈", "sim": "~", "propto": "∝",
    "le": "≤", "leq": "≤", "ge": "≥", "geq": "≥", "ne": "≠", "neq": "≠", "in": "∈",
    "to": "→", "Rightarrow": "⇒", "dots": "…", "cdots": "…", "ldots": "…", "mid": "|",
    "lambda": "λ", "Lambda": "Λ", "varepsilon": "ε", "varphi": "φ", "lvert": "|", "rvert": "|",
    "quad": " ", "qquad": " ", ",": " ", ";": " ", " ": " ", "!": "",
    "left": "", "right": "", "big": "", "Big": "", "displaystyle": "",
}  # fmt: skip
_ACCENTS = {"bar": "\u0304", "overline": "\u0304", "hat": "\u0302", "tilde": "\u0303"}
_SCRIPTS = {
    "^": dict(zip("0123456789+-()nij*", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ⁿⁱʲ*", strict=True)),
    "_": dict(zip("0123456789+-=()aehijklmnprstx", "₀₁₂₃₄₅₆₇₈₉₊₋₌₍₎ₐₑₕᵢⱼₖₗₘₙₚᵣₛₜₓ", strict=True)),
}


def tex(value: float, digits: int = 4) -> str:
    r"""Write a number in LaTeX.

    Use it to put a computed number into the formula of a worked solution.

    Parameters
    ----------
    value : float
        The number. A very large or very small one is written with a power of 10.
    digits : int
        The number of significant figures.

    Returns
    -------
    str

    See Also
    --------
    Math : A displayed formula.

    Examples
    --------
    >>> tex(15339.008), tex(1.5e-9)
    ('15339', '1.5 \\times 10^{-9}')
    """
    mantissa, _, exponent = number(value, digits).replace("undefined", "?").partition("e")
    mantissa = mantissa.replace("∞", r"\infty")
    return rf"{mantissa} \times 10^{{{int(exponent)}}}" if exponent else mantissa


def to_text(latex: str) -> str:
    r"""A formula as one line of Unicode text.

    >>> to_text(r"F = \frac{\sum_i n_i d_i^2}{t - 1}, \quad \sigma = \sqrt{\mathrm{MSE}}")
    'F = (Σᵢ nᵢ dᵢ²)/(t - 1), σ = √MSE'
    """
    tokens = deque(re.findall(r"\\[A-Za-z]+|\\.|.", latex, flags=re.DOTALL))
    return " ".join(_group(tokens).split())


def split_formulas(words: str) -> list[tuple[str, bool]]:
    """The parts of a sentence, and whether each is a formula.

    A formula stands between a dollar and a backtick, and a backtick and a dollar, as on GitHub.
    So prices and backslashes in a user's text are never taken for one.

    >>> split_formulas("$5 for $`e_i`$")
    [('$5 for ', False), ('e_i', True)]
    """
    parts = re.split(r"\$`([^`]+)`\$", words)
    return [(part, bool(place % 2)) for place, part in enumerate(parts) if part]


def as_plain(words: str) -> str:
    """A sentence with its formulas as Unicode text.

    >>> as_plain("Add up $`e_i^2`$.")
    'Add up eᵢ².'
    """
    return "".join(to_text(part) if is_it else part for part, is_it in split_formulas(words))


def _group(tokens: deque[str]) -> str:
    text = ""
    while tokens and tokens[0] != "}":
        is_fraction = tokens[0].endswith("frac")
        part = _item(tokens)
        # A factor beside a fraction must not read as part of its top or bottom.
        text += f" {part} " if is_fraction else part
    if tokens:
        tokens.popleft()
    return re.sub(r"(?<=[(\[]) +| +(?=[)\],])", "", text)


def _argument(tokens: deque[str]) -> str:
    while tokens and tokens[0].isspace():
        tokens.popleft()
    return _item(tokens) if tokens else ""


def _enclosed(text: str) -> str:
    text = text.strip()
    return f"({text})" if re.search(r"[ +\-/·×]|.\(", text) else text


def _item(tokens: deque[str]) -> str:
    token = tokens.popleft()
    if token == "{":
        return _group(tokens)
    if token in _SCRIPTS:
        script, small = _argument(tokens).strip(), _SCRIPTS[token]
        if all(letter in small for letter in script.replace(" ", "")):
            return "".join(small[letter] for letter in script.replace(" ", ""))
        is_word = token == "_" and re.fullmatch("[a-z ]{4,}", script)
        return f"[{script}]" if is_word else token + _enclosed(script)
    if not token.startswith("\\"):
        return token
    name = token[1:]
    if name in ("frac", "tfrac", "dfrac"):
        return f"{_enclosed(_argument(tokens))}/{_enclosed(_argument(tokens))}"
    if name == "binom":
        return f"C({_argument(tokens)}, {_argument(tokens)})"
    if name == "sqrt":
        return "√" + _enclosed(_argument(tokens))
    if name in _ACCENTS:
        return _argument(tokens) + _ACCENTS[name]
    if name in ("text", "mathrm", "operatorname", "mathbf"):
        return _argument(tokens)
    if name in _SYMBOLS:
        return _SYMBOLS[name]
    try:
        return unicodedata.lookup(f"GREEK {'CAPITAL' if name.istitle() else 'SMALL'} LETTER {name}")
    except KeyError:
        return name  # \log, \max, \% and their like read as they are spelled
