"""The text and numbers below an explorer's picture."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from teachstat.core.display import Block, escape


@dataclass(frozen=True)
class Readout:
    """The text and numbers that describe an explorer's current picture.

    The step function of an explorer returns one.

    Parameters
    ----------
    sentence : str
        A description of the picture. It is also the picture's alt text.
    values : dict
        The numbers that are shown, by name, unrounded. They become the explorer's ``values``.
    tiles : dict
        Short captions with their formatted numbers, which are shown in large type.
    extra : sequence of blocks
        Paragraphs or tables to show after the sentence.
    folded : dict
        Captions, each with blocks that are hidden until the user clicks the caption.

    See Also
    --------
    Explorer : The base class of an explorer.

    Examples
    --------
    >>> Readout("The mean is 2.5.", {"mean": 2.5}, {"mean": "2.5"}).html()
    '<p>mean: <b>2.5</b></p><p>The mean is 2.5.</p>'
    """

    sentence: str
    values: Mapping[str, Any] = field(default_factory=dict)
    tiles: Mapping[str, str] = field(default_factory=dict)
    extra: Sequence[Block] = ()
    folded: Mapping[str, Sequence[Block]] = field(default_factory=dict)

    def words(self) -> dict[str, Hashable]:
        """The parts that the player shows. Blocks become HTML, and the rest is plain text."""
        return {
            "sentence": self.sentence,
            "tiles": tuple((str(caption), str(text)) for caption, text in self.tiles.items()),
            "extra": _html(self.extra),
            "folded": tuple((caption, _html(blocks)) for caption, blocks in self.folded.items()),
        }

    def html(self) -> str:
        """The readout as HTML, for a page that has no player."""
        tiles = "; ".join(
            f"{escape(name)}: <b>{escape(text)}</b>" for name, text in self.tiles.items()
        )
        folded = "".join(
            f"<details><summary>{escape(caption)}</summary>{_html(blocks)}</details>"
            for caption, blocks in self.folded.items()
        )
        return f"<p>{tiles}</p><p>{escape(self.sentence)}</p>{_html(self.extra)}{folded}"


def _html(blocks: Sequence[Block]) -> str:
    return "".join(block.html(typeset=False) for block in blocks)
