"""A report as plain lists, dicts, text and finite numbers, ready for JSON."""

import math
from typing import Any

import numpy as np

from teachstat.core.decision.decide import Decision
from teachstat.core.decision.estimates import Estimates
from teachstat.core.decision.group_estimates import GroupEstimates
from teachstat.core.display.messages import fixes_in
from teachstat.core.display.wording import label
from teachstat.report.data_summary import DataSummary
from teachstat.report.outcomes import NotRun, Outcome
from teachstat.report.recommendation import Recommendation
from teachstat.report.remedies import Remedy


def _plain(value: Any) -> Any:
    """NaN and infinity, which JSON lacks, become None; a date or the like becomes its text."""
    if isinstance(value, dict):
        return {label(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, np.bool_ | np.integer | np.floating):
        value = value.item()
    if isinstance(value, str):
        return str(value)
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if value is None or isinstance(value, int) else label(value)


def _test(test: Outcome) -> dict[str, Any]:
    return {
        "test": test.title,
        "statistic": test.statistic,
        "df": test.df,
        "pvalue": test.pvalue,
        "reason": test.reason if isinstance(test, NotRun) else None,
        "notes": test.notes,
    }


def _remedy(remedy: Remedy) -> dict[str, Any]:
    return {
        "method": remedy.method,
        "compares": remedy.compares,
        "code": remedy.code,
        **_test(remedy.test),
        "terms": dict(remedy.pvalues),
    }


def _group_estimates(table: GroupEstimates) -> dict[str, Any]:
    letters = table.pairs.letters if table.pairs else {}
    columns = table.groups.labels, table.groups.sizes, table.estimate, table.low, table.high
    rows = [
        {"label": label(group), "n": n, "estimate": estimate, "low": low, "high": high}
        | {"letters": letters.get(group)}
        for group, n, estimate, low, high in zip(*columns, strict=True)
    ]
    return {"factors": table.factors, "of": table.summary.value, "level": table.level, "rows": rows}


def _recommendation(chosen: Recommendation, estimates: Estimates) -> dict[str, Any]:
    sizes = estimates.effect_sizes
    return {
        **_remedy(chosen),
        "pvalue": chosen.pvalue,
        **{name: getattr(chosen, name) for name in ("result", "meaning", "reason", "script")},
        "effect_sizes": {"measure": sizes.measure.value, "terms": sizes.values},
        "groups": [_group_estimates(table) for table in estimates.tables],
        "formula": chosen.model.formula,
        "variance_components": [vars(part) for part in estimates.variance_components],
        "slopes": [vars(slope) for slope in estimates.slopes],
    }


def _verdicts(report: Any, decision: Decision) -> dict[str, Any]:
    found: dict[str, Any] = dict.fromkeys(("linearity", "slopes", "units"))
    for key, verdict in report.verdicts.items():
        found[key] = {"status": verdict.status, "verdict": verdict.words, **_test(verdict.test)}
        if after := decision.after.get(key):
            found[key]["after"] = {"status": after.status.value, "pvalue": after.test.pvalue}
    found["outliers"]["rows"] = []
    if not isinstance(outliers := report.outliers, NotRun):
        rows = zip(outliers.rows, outliers.table.to_dict("records"), strict=True)
        found["outliers"]["rows"] = [{"row": row, **values} for row, values in rows]
    return found


def record(report: Any, decision: Decision) -> dict[str, Any]:
    """Every finding of a `Report`, under the names of its attributes."""
    model, transform, recommended = decision.given, report.transform, None
    if decision.estimates:
        recommended = _recommendation(report.recommended, decision.estimates)
    settings = ("by", "covariates", "interaction", "order", "blocks", "units", "slopes")
    fixes = [
        vars(fix) for words in report.advice for fix in fixes_in(words) if fix.value is not ...
    ]
    return _plain(
        {
            "data": DataSummary.of(model).to_dict(),
            "recommended": recommended,
            "model": {
                "y": model.name,
                **{name: getattr(model, name) for name in (*settings, "n", "dropped")},
            },
            "alpha": report.alpha,
            "compare": report.compare,
            **_verdicts(report, decision),
            "runs": _test(report.runs),
            "advice": report.advice,
            "fixes": fixes,
            "transform": transform and {"family": type(transform).__name__, **transform.params},
            "remedies": list(map(_remedy, report.analyses)),
            "depends_on_remedy": report.depends_on_remedy,
            "notes": report.notes,
        }
    )
