"""Notes that several explorers share: on blocks, units and slopes, and on off-scale points."""

from teachstat.core.display import Paragraph
from teachstat.core.display.wording import listing, quoted
from teachstat.core.errors import DataError
from teachstat.core.model import Model


def folded_notes(*notes: str) -> dict[str, list[Paragraph]]:
    """A readout's `folded` part, with a paragraph for each note that is not empty."""
    paragraphs = [Paragraph(note) for note in notes if note]
    return {"Notes": paragraphs} if paragraphs else {}


def residual_notes(model: Model) -> list[str]:
    """Sentences that say which residuals are shown, for a model with blocks, slopes or units."""
    notes = []
    if model.blocks:
        blocks = listing(map(quoted, model.blocks))
        notes.append(f"The differences between the blocks of {blocks} have been removed.")
    if model.slopes == "separate":
        notes.append("Each residual is measured from its own group's regression line.")
    if model.units:
        notes.append(
            f"These are the residuals within each {quoted(model.units[-1])}. For the residuals of "
            "the experimental units, open this explorer on model.unit_means()."
        )
    return notes


def require_simple_groups(model: Model, instead: str) -> list[str]:
    """Check a model for an explorer that treats each group as one independent sample.

    Blocks, units and separate slopes raise DataError. A covariate with a common slope is ignored,
    and the returned notes say so. `instead` is a sentence that names an alternative.
    """
    subject = "This explorer, which treats each group as one sample,"
    model.require_independent_rows(subject, instead)
    if model.slopes == "separate":
        raise DataError(f"{subject} cannot allow for separate slopes. {instead}")
    if not model.covariates:
        return []
    covariates = listing(map(quoted, model.covariates))
    return [f"This explorer does not adjust for {covariates}. {instead}"]


def edge_note(count: int, what: str = "point") -> str:
    """A sentence that explains the triangles on a plot's edge, or "" if there are none."""
    if count == 0:
        return ""
    if count == 1:
        return f"The triangle on the edge marks a {what} that lies outside the plot."
    return f"The triangles on the edge mark {count:,} {what}s that lie outside the plot."
