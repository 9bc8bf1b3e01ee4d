"""How nbval compares the lessons with their saved outputs, and goes on to their solutions."""

import os
import sys
from collections import defaultdict

import nbformat
import pytest

from teachstat.lessons import authoring

os.environ["TQDM_DISABLE"] = "1"  # whether a progress bar appears depends on the machine's speed


def pytest_collectstart(collector):
    # The plain text of every output is compared exactly. Its HTML twin holds the same numbers,
    # beside pixels and markup that change with the versions of matplotlib and pandas.
    if hasattr(collector, "skip_compare"):
        sys.modules["nbval.kernel"].pformat = str  # it lays out every picture for a debugging log
        collector.skip_compare += ("text/html",)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_setup(item):
    """A lesson's kernel starts here. Its explorers need record nothing, since nobody is looking."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TEACHSTAT_RECORDING_SECONDS", "0")
        return (yield)


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    """Add a cell that proves the solutions, in the kernel that has just run their lesson."""
    report = yield
    if hasattr(collector, "skip_compare") and report.result:
        from nbval.plugin import IPyNbCell

        cell = nbformat.v4.new_code_cell(authoring.solution_check_source(collector.nb))
        options = defaultdict(bool, check=False)
        report.result.append(
            IPyNbCell.from_parent(
                collector, name="solutions", cell_num=len(report.result), cell=cell, options=options
            )
        )
    return report
