"""Encrypt many students' questions in one text, so that each part needs its student's id.

PBKDF2 turns an id into a label and a secret. SHAKE-256 of the secret is the keystream, and an
HMAC, which is also the nonce, detects any damage. An id is a weak password. This stops people from
reading ids and questions in the file, but it does not stop someone who knows an id or tries all.
"""

import base64
import hashlib
import hmac
import json
import unicodedata
import zlib
from collections import Counter
from collections.abc import Mapping
from typing import Any

from teachstat.assign.files.versions import FORMAT, require_format
from teachstat.core.errors import DataError

ROUNDS = 20_000  # about 10 ms for each id, which a build spends on every student
_LABEL_BYTES, _NONCE_BYTES = 9, 16


def normalized_id(id_: str) -> str:
    """An id without spaces, and without differences of case or character width."""
    return "".join(unicodedata.normalize("NFKC", id_).casefold().split())


def encrypt_parts(parts: Mapping[str, Any], common: bytes, salt: str, id_prompt: str) -> str:
    """Encrypt the plain values under each id, and return them all as lines of base64.

    `common` is text that many parts repeat. It is stored once, unencrypted, as the compression
    dictionary. `id_prompt` tells a student what to type, such as "your student id".
    """
    without_zeros = Counter(normalized_id(id_).lstrip("0") for id_ in parts)
    entries = {}
    for id_, part in parts.items():
        short = normalized_id(id_).lstrip("0")  # Python cannot write 007 as a number
        label, secret = _label_and_secret(
            short if without_zeros[short] == 1 else normalized_id(id_), salt, ROUNDS
        )
        compressor = zlib.compressobj(9, zdict=common)
        compressed = (
            compressor.compress(json.dumps(part, separators=(",", ":")).encode())
            + compressor.flush()
        )
        nonce = hmac.digest(secret, compressed, "sha256")[:_NONCE_BYTES]
        entries[label] = _base64(nonce + _xor_keystream(compressed, secret + nonce))
    if len(entries) < len(parts):
        raise DataError("Two ids differ only in spaces or case. Change one of them.")
    envelope = {"format": FORMAT, "salt": salt, "rounds": ROUNDS, "asks": id_prompt}
    envelope |= {"common": _base64(common), "parts": entries}
    text = _base64(zlib.compress(json.dumps(envelope, sort_keys=True).encode()))
    return "\n".join(text[start : start + 4000] for start in range(0, len(text), 4000))


def decrypt_part(text: str, id_: str) -> tuple[Any, str]:
    """The part for an id, or None if there is none; and the prompt for the id."""
    try:
        envelope = json.loads(zlib.decompress(base64.b64decode(text)))
        require_format(envelope["format"], "This notebook")
        for typed in dict.fromkeys([normalized_id(id_), normalized_id(id_).lstrip("0")]):
            label, secret = _label_and_secret(typed, envelope["salt"], envelope["rounds"])
            if entry := base64.b64decode(envelope["parts"].get(label, "")):
                nonce, compressed = (
                    entry[:_NONCE_BYTES],
                    _xor_keystream(entry[_NONCE_BYTES:], secret + entry[:_NONCE_BYTES]),
                )
                if hmac.digest(secret, compressed, "sha256")[:_NONCE_BYTES] != nonce:
                    raise ValueError(label)
                decompressor = zlib.decompressobj(zdict=base64.b64decode(envelope["common"]))
                return json.loads(decompressor.decompress(compressed)), envelope["asks"]
        return None, envelope["asks"]
    except DataError:
        raise
    except (ValueError, KeyError, TypeError, zlib.error):
        raise DataError(
            "The cell that holds the class's questions has been changed. Download the notebook "
            "again, and copy your work into it."
        ) from None


def _label_and_secret(id_: str, salt: str, rounds: int) -> tuple[str, bytes]:
    root = hashlib.pbkdf2_hmac("sha256", id_.encode(errors="replace"), salt.encode(), rounds)
    label = hmac.digest(root, b"label", "sha256")[:_LABEL_BYTES]
    return _base64(label), hmac.digest(root, b"key", "sha256")


def _xor_keystream(data: bytes, secret: bytes) -> bytes:
    stream = hashlib.shake_256(secret).digest(len(data))
    return bytes(a ^ b for a, b in zip(data, stream, strict=True))


def _base64(data: bytes) -> str:
    return base64.b64encode(data).decode("ascii")
