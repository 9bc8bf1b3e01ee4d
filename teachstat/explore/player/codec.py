"""Encodes frames as compressed bytes. ``js/codec.js`` decodes them.

The bytes are a zlib stream with four parts: the length of a JSON header, in four bytes; the
header; the low bytes of all the 16-bit numbers; and their high bytes.

A mark that occurs in several frames, with the same style and length, is stored as a *track*: a
table with one row for each of those frames. A track is stored column by column, as second
differences. These compress well, because they are nearly all 0 or ±1 when points move smoothly.
"""

import json
import zlib
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

UNITS_PER_PIXEL = 4
_MAX_PIXELS = 8000  # about the largest coordinate that fits in 16 bits

Style = tuple[tuple[str, Hashable], ...]  # see Style in js/types.js
Mark = tuple[Style, np.ndarray]  # a path, markers, a text or an image, with its coordinates


@dataclass(frozen=True)
class Frame:
    """The marks in the order in which they are painted, and the text of the readout."""

    marks: Sequence[Mark] = ()
    text: Mapping[str, Hashable] = field(default_factory=dict)

    @property
    def size(self) -> int:
        """The approximate amount of data to encode: coordinates, plus characters of images."""
        images = (str(value) for style, _ in self.marks for key, value in style if key == "image")
        return sum(len(numbers) for _, numbers in self.marks) + sum(map(len, images))


@dataclass
class _Track:
    index: int
    style: Style
    rows: list[np.ndarray] = field(default_factory=list)

    def to_bytes(self) -> bytes:
        """The second differences between the rows, column by column."""
        if len(self.rows) == 1:
            return self.rows[0].astype("<i2").tobytes()
        zeros = np.zeros_like(self.rows[0])
        differences = np.diff(np.array([zeros, zeros, *self.rows]), 2, axis=0)
        return differences.T.astype("<i2").tobytes()


def make_mark(numbers: np.ndarray, **style: Hashable) -> Mark:
    """A mark with these style properties, except for those that are None."""
    return tuple(item for item in style.items() if item[1] is not None), numbers


def quantize(pixels: Any) -> np.ndarray:
    """Coordinates as a flat array of 16-bit integers. NaN becomes the lowest coordinate."""
    clipped = np.fmin(np.fmax(pixels, -_MAX_PIXELS), _MAX_PIXELS)
    return np.rint(clipped * UNITS_PER_PIXEL).astype(np.int16).ravel()


def pack(frames: Sequence[Frame], **metadata: Any) -> bytes:
    """Encode the frames, together with any metadata that JSON can represent."""
    tracks, tracks_by_frame = _group_into_tracks(frames)

    # Each distinct text is stored once, and the frames refer to it by index.
    texts: dict[Hashable, int] = {}
    texts_by_frame = [
        {key: texts.setdefault(text, len(texts)) for key, text in frame.text.items()}
        for frame in frames
    ]

    # Tracks with identical numbers share one copy of them.
    offsets: dict[bytes, int] = {}
    track_headers, next_offset = [], 0
    for track in tracks:
        content = track.to_bytes()
        if content not in offsets:
            offsets[content] = next_offset
            next_offset += len(content) // 2
        columns, rows = len(track.rows[0]), len(track.rows)
        track_headers.append([dict(track.style), offsets[content], columns, rows])

    header = {
        "metadata": metadata,
        "tracks": track_headers,
        "texts": list(texts),
        "frames": list(zip(tracks_by_frame, texts_by_frame, strict=True)),
    }
    encoded = json.dumps(header, separators=(",", ":"), allow_nan=False).encode()
    body = _zigzag(b"".join(offsets))
    return zlib.compress(len(encoded).to_bytes(4, "little") + encoded + body[::2] + body[1::2])


def _group_into_tracks(frames: Sequence[Frame]) -> tuple[list[_Track], list[list[int]]]:
    """The tracks, and for each frame the index of the track of each of its marks."""
    tracks: dict[tuple[Style, int, int], _Track] = {}
    tracks_by_frame = []
    for frame in frames:
        occurrences: Counter[tuple[Style, int]] = Counter()
        indices = []
        for style, numbers in frame.marks:
            occurrences[style, len(numbers)] += 1
            key = style, len(numbers), occurrences[style, len(numbers)]
            track = tracks.get(key)
            if track is None:
                track = tracks[key] = _Track(len(tracks), style)
            track.rows.append(numbers)
            indices.append(track.index)
        tracks_by_frame.append(indices)
    return list(tracks.values()), tracks_by_frame


def _zigzag(data: bytes) -> bytes:
    """Zigzag encoding: 0, −1, 1, … become 0, 1, 2, …, so a small number has a high byte of 0."""
    signed = np.frombuffer(data, "<i2")
    return ((signed << 1) ^ (signed >> 15)).astype("<i2").tobytes()
