"""Detect the encoding of a text file, and decode it."""

import codecs
import re
import unicodedata

from teachstat.core.display.messages import Message
from teachstat.core.display.wording import quoted
from teachstat.core.errors import DataError
from teachstat.core.fixes import Fix
from teachstat.data.reading.log import Log

_BYTE_ORDER_MARKS = {  # UTF-32 first: its mark begins with that of UTF-16
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_OTHER_FORMATS = {
    b"%PDF": "a PDF",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"\x1f\x8b": "a compressed archive",
    b"PAR1\x15": "a Parquet file",
    b"{\\rtf": "rich text",
}
_SAVE_AS = "Save the table as CSV or as an Excel workbook."

_WESTERN = ("äöüß", "àâçéèêëîïôùûüœ", "áéíóúñü", "áâãàçéêíóôõú", "àèéìòù", "åäöæøé")
_ALPHABETS = {
    "cp1252": _WESTERN,
    "mac_roman": _WESTERN,
    "cp1250": ("ąćęłńóśźż", "áčďéěíňóřšťúůýžľô", "áéíóöőúüű", "čćđšž", "ăâîşţ"),
    "cp1254": ("çğıİöşü",),
    "cp850": _WESTERN,
}
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "big5", "cp949"]
# Symbols such as ° and €, in the positions where they normally occur.
_SYMBOLS = re.compile(
    r"\xa0|µ|(?<![^\W\d])(?:[°“«–—]|[±€£§×](?![^\W\d]))|[°²³”»…®™€–—](?![^\W\d])"
    r"|’(?=s\b|t\b)|(?<=\b[dlDLO])’"
)
_WORD = re.compile(rb"[0-9A-Za-z\x80-\xff]+")

_UNDECODED = re.compile("[\udc80-\udcff]")  # how "surrogateescape" keeps an invalid byte
_INVISIBLE = re.compile("[\0\x1a\xad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]")
_SPACES = re.compile("[\xa0\u2000-\u200a\u202f\u3000]")


def decode(content: bytes | str, encoding: str | None, log: Log) -> str:
    """The text of a file, cleaned, with ``\\n`` for every line end."""
    text = content if isinstance(content, str) else _decode(content, encoding, log)
    if re.match(r"\W*<(\?xml|!doctype|html|table)", text[:200], re.IGNORECASE):
        raise DataError(f"The file is a web page or XML, whatever its name says. {_SAVE_AS}")
    if re.match(r'\s*(\[\s*)?\{\s*"', text[:200]):
        raise DataError(f"The file is JSON. {_SAVE_AS}")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return clean(text if "\n" in text else re.sub("[\x85\u2028\u2029]", "\n", text))


def clean(text: str) -> str:
    """Remove invisible characters, replace special spaces, and compose accents (Unicode NFC)."""
    if text.isascii():
        return text.replace("\0", "").replace("\x1a", "")
    return unicodedata.normalize("NFC", _SPACES.sub(" ", _INVISIBLE.sub("", text)))


def _decode(data: bytes, encoding: str | None, log: Log) -> str:
    for start, kind in _OTHER_FORMATS.items():
        if data.startswith(start):
            raise DataError(f"The file is {kind}, which cannot be read as a table. {_SAVE_AS}")
    encoding = encoding or _utf16_or_32(data)
    if encoding:
        return _decode_as(data, encoding)
    head = data[:4096]
    if len(re.findall(rb"[\x01-\x08\x0e-\x19]", head)) > len(head) / 50:
        raise DataError(f"The file is neither text nor a workbook. {_SAVE_AS}")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        return _decode_legacy(data, log)


def _decode_as(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except (LookupError, TypeError):
        raise DataError(
            f"There is no encoding {quoted(encoding)}. Use ",
            Fix("encoding", "cp1252"),
            " for a file from Windows, or ",
            Fix("encoding", "mac_roman"),
            " for one from an old Mac.",
        ) from None
    except UnicodeError as error:
        before = data[: getattr(error, "start", 0)].decode(encoding, "replace")
        row = max(before.count("\n"), before.count("\r")) + 1
        raise DataError(
            f"Row {row} is not valid {encoding} text. Use the file's own encoding, such as ",
            Fix("encoding", "cp1252"),
            ", or save the file again as 'CSV UTF-8'.",
        ) from None


def _utf16_or_32(data: bytes) -> str | None:
    """UTF-16 or UTF-32, from a byte-order mark or from a zero in every second byte."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = data[:4096:2].count(0), data[1:4096:2].count(0)
    if max(even, odd) > min(len(data), 4096) / 8 + 4 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _decode_legacy(data: bytes, log: Log) -> str:
    """Decode text that is not UTF-8, with the code page that gives the most plausible words."""
    lines = dict.fromkeys(line for line in data.splitlines() if not line.isascii())
    sample = b"\n".join(list(lines)[:2000])
    if _is_mostly_utf8(sample):
        log.steps.append("The text is UTF-8, with some letters in the Windows code page cp1252.")
        return _UNDECODED.sub(
            lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode("cp1252", "replace"),
            data.decode("utf-8", "surrogateescape"),
        )

    words = [word for word in dict.fromkeys(_WORD.findall(sample)) if not word.isascii()]
    fits = {name: _plausibility(words, name) for name in _ALPHABETS}
    encoding = max(fits, key=lambda name: fits[name])  # a tie goes to the first, the most common
    # Latin words have only a few accented letters. In other scripts most letters are not ASCII.
    accented = sum(bool(re.search(rb"[A-Za-z]{2}", word)) for word in words)
    if fits[encoding] < 0.7 and 2 * accented <= len(words):
        encoding = _other_script(sample) or encoding
    text = _decode_as(data, encoding)
    example = words[0].decode(encoding, "replace")
    note = Message(
        f"The file does not state its encoding. It was read as {encoding}, which gives "
        f"{quoted(example)}. If that is garbled, use another encoding, such as ",
        Fix("encoding", "cp1252" if encoding == "cp1250" else "cp1250"),
        ".",
    )
    if encoding in ("cp1252", "mac_roman") and fits[encoding] == 1:
        log.steps.append(note)
    else:
        log.caveats.append(note)
    return text


def _is_mostly_utf8(sample: bytes) -> bool:
    """Whether common UTF-8 characters are at least as frequent as bytes that are not UTF-8."""
    text = sample.decode("utf-8", "surrogateescape")
    common = re.findall("[\xa0-\u017f\u2010-\u2212\ufeff]", text)
    return len(common) >= len(_UNDECODED.findall(text))


def _plausibility(words: list[bytes], encoding: str) -> float:
    """The fraction of non-ASCII characters that are plausible in the best-fitting language."""
    try:
        texts = [word.decode(encoding) for word in words]
    except UnicodeDecodeError:
        return -1
    total = sum(byte > 127 for word in words for byte in word)
    symbols = sum(len(_SYMBOLS.findall(text)) for text in texts)
    letters = [letter for text in texts for letter in _accented_letters(text)]
    alphabets = _ALPHABETS[encoding]
    in_one = max(sum(letter in alphabet for letter in letters) for alphabet in alphabets)
    in_any = sum(letter in "".join(alphabets) for letter in letters)
    return (symbols + (in_one + 3 * in_any) / 4) / total  # a list of names may mix languages


def _accented_letters(text: str) -> list[str]:
    """The non-ASCII letters, in lower case, of the Latin words that are capitalised normally."""
    letters = []
    for word in re.findall(r"[^\W\d_²³µ]+", text):
        is_latin = re.search("[A-Za-z]", word) or text in ("à", "é", "è")
        has_normal_case = word[1:].islower() or (word.isupper() and len(word) > 2) or word == "à"
        if is_latin and has_normal_case:
            letters += [letter for letter in word if not letter.isascii()]
    return [letter if letter == "İ" else letter.lower()[0] for letter in letters]


def _other_script(sample: bytes) -> str | None:
    from charset_normalizer import from_bytes

    words = b" ".join(dict.fromkeys(re.findall(rb"[\x80-\xff][\x40-\xff]*", sample)))
    candidates = list(_OTHER_SCRIPTS)
    if re.search("[^ -~가-힣]", words.decode("euc_kr", "replace")):
        candidates.remove("cp949")  # Chinese also decodes as Korean, but to rare syllables
    match = from_bytes(words, cp_isolation=candidates).best()
    return match.encoding if match else None
