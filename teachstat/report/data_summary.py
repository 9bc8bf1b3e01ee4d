"""What went into a model and what did not, so that a misread file shows at a glance."""

from dataclasses import dataclass
from typing import Any

from teachstat.core.display import Block, Bullets, Paragraph
from teachstat.core.display.messages import DesignWarning, Omission
from teachstat.core.display.wording import label, listing, plural
from teachstat.core.model import Model
from teachstat.core.tables.metadata import skipped


@dataclass(frozen=True)
class DataSummary:
    """The groups and their sizes, what was left out and why, and the model's other notes.

    Examples
    --------
    >>> model = Model({"diet": list("aabbb"), "mass": [1, 2, 4, 6, 7]}, "mass", by="diet")
    >>> DataSummary.of(model).headline
    '5 observations in 2 groups of 2 to 3.'
    """

    has_factor: bool
    groups: tuple[tuple[str, int], ...]
    left_out: tuple[str, ...]
    unused_columns: tuple[str, ...]
    notes: tuple[str, ...]

    @classmethod
    def of(cls, model: Model) -> "DataSummary":
        """The summary of this model's data."""
        notes = [*skipped(model.data), *model.notes]
        sizes = model.groups.sizes.tolist()
        return cls(
            has_factor=bool(model.by),
            groups=tuple(zip(map(label, model.groups.labels), sizes, strict=True)),
            left_out=tuple(note for note in notes if isinstance(note, Omission)),
            unused_columns=tuple(label(name) for name in model.data if name not in model.columns),
            notes=tuple(note for note in notes if not isinstance(note, Omission)),
        )

    @property
    def n(self) -> int:
        """The number of observations in use."""
        return sum(size for _, size in self.groups)

    @property
    def headline(self) -> str:
        """The numbers of observations and groups."""
        observations = plural(self.n, "observation")
        if not self.has_factor:
            return f"{observations}."
        sizes = sorted({size for _, size in self.groups})
        each = str(sizes[0]) if len(sizes) == 1 else f"{sizes[0]} to {sizes[-1]}"
        return f"{observations} in {plural(len(self.groups), 'group')} of {each}."

    def blocks(self) -> list[Block]:
        """The opening of a report. It holds the model's notes, apart from the warnings."""
        opening = self.headline
        if self.unused_columns:
            opening += f" Not in your model: {listing(self.unused_columns, most=8)}."
        blocks: list[Block] = [Paragraph(opening)]
        if self.left_out:
            blocks.append(Bullets(self.left_out))
        notes = [note for note in self.notes if not isinstance(note, DesignWarning)]
        return [*blocks, *(Paragraph(note, lead="Note:") for note in notes)]

    def to_dict(self) -> dict[str, Any]:
        """The same in plain values, for JSON."""
        return {
            "n": self.n,
            "groups": [{"label": name, "n": size} for name, size in self.groups],
            "left_out": list(self.left_out),
            "unused_columns": list(self.unused_columns),
            "notes": list(self.notes),
        }
