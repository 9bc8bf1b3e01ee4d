"""The outliers of the given model, row by row."""

from teachstat.core.decision.decide import Decision
from teachstat.core.display import Content, Table
from teachstat.core.display.wording import label
from teachstat.core.evidence.outliers import Outliers


def outlier_blocks(decision: Decision) -> list[Content]:
    """The rows behind the verdict on outliers. Empty if there are none."""
    found, model = decision.before["outliers"], decision.given
    if not isinstance(found, Outliers) or not found.outlying:
        return []
    rows = found.outlying.positions
    words = "These rows are too extreme for normal errors with one variance."
    if found.outlying.reached_limit:
        words += f" The search stops at {len(found.outlying)}, so there may be more."
    if len(found.outlying) > 1:
        words += (
            " Each is judged with the more extreme ones left out, so its studentized residual in "
            "the full data can be small."
        )
    if len(rows) > len(found.outlying):
        words += " Some have equally large residuals, and the data cannot show which is at fault."
    if not decision.after["outliers"].is_problem and decision.choice.revision.transformation:
        words += " They are not outliers after the transformation, so keep them."

    columns: list = [("row", [label(row) for row in model.data.index[rows]])]
    if model.by:
        groups = [model.groups.labels[code] for code in model.groups.codes[rows]]
        columns.append((model.group_name, [label(group) for group in groups]))
    columns += [(model.name, model.y[rows]), ("fitted value", model.fitted[rows])]
    columns.append(("studentized residual", model.studentized[rows].round(1)))
    return [words, Table(columns)]
