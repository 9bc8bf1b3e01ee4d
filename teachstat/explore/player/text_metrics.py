"""Measures text quickly. Matplotlib takes a millisecond for a line, as long as a slider's step."""

import unicodedata
from functools import lru_cache
from typing import Any

from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.font_manager import FontProperties

Metrics = tuple[float, float, float]  # width, height and descent, in pixels
_SIMPLE_DIRECTIONS = frozenset(["L", "EN", "ES", "ET", "CS", "WS", "ON"])  # left to right


@lru_cache(maxsize=4096)
def exact_metrics(text: str, font: FontProperties, is_math: Any, dpi: float) -> Metrics:
    """Matplotlib's measurements. `font` is a key of the cache, so it must not change later."""
    return RendererAgg(1, 1, dpi).get_text_width_height_descent(text, font, is_math)


def quick_metrics(text: str, font: FontProperties, dpi: float) -> Metrics:
    """The measurements of plain text from those of its characters. This ignores kerning."""
    characters = _character_table(font, dpi)
    for character in set(text).difference(characters):
        if unicodedata.bidirectional(character) not in _SIMPLE_DIRECTIONS:
            return exact_metrics(text, font, False, dpi)  # such as a combining accent, or Arabic
        _, height, descent = exact_metrics(character, font, False, dpi)
        between_bars = exact_metrics(f"|{character}|", font, False, dpi)[0]
        advance = between_bars - exact_metrics("||", font, False, dpi)[0]
        characters[character] = advance, height - descent, descent
    if not text:
        return 0, 0, 0
    advances, ascents, descents = zip(*map(characters.__getitem__, text), strict=True)
    return sum(advances), max(ascents) + max(descents), max(descents)


@lru_cache(maxsize=64)
def _character_table(font: FontProperties, dpi: float) -> dict[str, tuple[float, float, float]]:
    """The advance, ascent and descent of each character that has been measured in this font."""
    return {}
