"""``teachstat check``: print or save the report for a data file."""

import argparse
import json
import os
import sys
from typing import TYPE_CHECKING, Any

from teachstat.cli.flags import check_flag

if TYPE_CHECKING:
    import pandas as pd

    from teachstat.core.model import Model
    from teachstat.report.checking import Report

_READING = ("sheet", "encoding", "sep", "decimal", "header", "cells", "missing")
_DESIGN = ("by", "covariates", "order", "blocks", "units", "slopes")
_ABOUT_THE_CODE = """
The code in the report is Python, and you do not need to run it. Add --write-up for a
draft of your methods and results, --explain for the working, or --html FILE for the plots."""


def add_commands(commands: Any) -> None:
    """Add ``check``."""
    parser = commands.add_parser(
        "check",
        help="check the assumptions of an ANOVA on a data file",
        epilog="The exit status is 0 if a report was made, whatever it finds, and 2 for bad input.",
    )
    parser.error = lambda message: parser.exit(2, f"teachstat: {message}. See --help.\n")
    parser.set_defaults(run=_run, fix_style=check_flag)
    parser.add_argument(
        "file", metavar="FILE", help="CSV, text, xlsx, xls, ods, SPSS, Stata or SAS; - for stdin"
    )

    _add_model_flags(parser)
    _add_analysis_flags(parser)
    _add_reading_flags(parser)
    _add_output_flags(parser)


def _add_model_flags(parser: argparse.ArgumentParser) -> None:
    several: dict[str, Any] = {"nargs": "+", "action": "extend", "metavar": "COLUMN", "default": []}
    add = parser.add_argument_group("the model").add_argument
    add("--y", metavar="COLUMN", help="the response")
    add("--by", **several, help="the factors")
    add("--covariates", **several, help="numeric predictors")
    add("--order", metavar="COLUMN", help="time or position (default: the order of the rows)")
    add("--no-interaction", action="store_true", help="fit main effects only (an additive model)")
    add("--slopes", choices=["common", "separate"], help="one slope for all groups, or one each")
    add("--blocks", **several, help="blocks, such as days, that each received several treatments")
    add(
        "--units",
        **several,
        help="experimental units (subjects, plots, tanks) that have several rows. List nested "
        "units from the largest. Write diet:tank if the tank labels are reused in each diet",
    )
    add(
        "--formula",
        help="the whole model in the notation of R, in place of the flags above except --order. "
        'For example: "y ~ a * b + (1 | subject)"',
    )

    add = parser.add_argument_group("a table with the response in several columns").add_argument
    add("--wide", nargs="*", metavar="COLUMN", help="each column (or each of these) is a group")
    add("--rows", metavar="COLUMN", help="each row is a group, named in this column")
    add(
        "--between",
        **several,
        help="a two-way table: these columns hold factors, and the other columns are the levels of "
        "one more. Add --units if each row is one subject",
    )
    add("--columns", choices=["replicates", "blocks"], help="with --rows: what the columns are")


def _add_analysis_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the analysis").add_argument
    add("--compare", choices=["means"], help="compare arithmetic means: no ranks or transformation")
    add(
        "--alpha",
        type=float,
        default=0.05,
        metavar="LEVEL",
        help="the significance level (default: %(default)s)",
    )


def _add_reading_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("reading the file, where it is ambiguous").add_argument
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
    add(
        "--sheets",
        nargs="+",
        action="extend",
        metavar="NAME",
        help="stack these sheets, or all, with their names in a column called sheet",
    )
    add("--encoding", metavar="NAME", help="the text encoding, such as cp1250")
    add("--sep", metavar="CHAR", help="the separator, or tab, space, comma or semicolon")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark: . or ,")
    add("--header", type=_header, default="auto", metavar="ROW", help="the header row, or none")
    add("--cells", metavar="RANGE", help="the table's cells, with its header, such as B4:E20")
    add(
        "--missing",
        nargs="+",
        action="extend",
        metavar="CODE",
        help="missing-value codes, such as -999 or n.d.",
    )


def _add_output_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("output").add_argument
    add("--html", metavar="OUT", help="write the report as one self-contained page")
    add("--overwrite", action="store_true", help="replace OUT if it exists")
    add("--write-up", action="store_true", help="print a draft of methods and results, as Markdown")
    add("--explain", action="store_true", help="also print other methods and each calculation")
    add("--json", action="store_true", help="print the report as JSON")


def _header(text: str) -> str | int | None:
    if text.isdecimal():
        return int(text)
    if text.lower() not in ("auto", "none"):
        raise argparse.ArgumentTypeError(f"give a row number or none, not {text!r}")
    return None if text.lower() == "none" else "auto"


def _run(options: argparse.Namespace) -> None:
    from teachstat.core.display.messages import fix_style
    from teachstat.core.errors import probability
    from teachstat.report.checking import check

    alpha = probability("--alpha", options.alpha)
    report = check(_read_model(options), alpha, compare=options.compare)
    if options.html is not None:
        _write_page(report, options)
    if options.json:
        print(json.dumps(report.to_dict(), indent=2))
    elif options.write_up:
        with fix_style(check_flag):
            print(report.write_up().to_markdown(), end="")
    elif options.html is None:
        with fix_style(check_flag):
            print(report)
            if options.explain:
                print(f"\n{report.explain()}")
        if report.recommended is not None:  # a recommendation comes with its code
            print(_ABOUT_THE_CODE)


def _write_page(report: "Report", options: argparse.Namespace) -> None:
    from teachstat.core.display.messages import fix_style
    from teachstat.core.errors import DataError
    from teachstat.data.saving import save

    paths = [os.path.expanduser(name) for name in (options.file, options.html)]
    if all(map(os.path.exists, paths)) and os.path.samefile(*paths):
        raise DataError(f"{options.html} is the data file. Give --html another name.")
    with fix_style(check_flag):
        page = report.to_html()
    path = save(options.html, page, overwrite=options.overwrite, how="add --overwrite")
    print(
        f"Wrote the report to {path}",
        file=sys.stderr if options.json or options.write_up else sys.stdout,
    )


def _read_model(options: argparse.Namespace) -> "Model":
    """Read the file, and build the model that the flags describe."""
    from teachstat.core.display.messages import Message
    from teachstat.core.errors import DataError
    from teachstat.core.tables.metadata import file_notes
    from teachstat.data.reading import read
    from teachstat.report.checking import require_something_to_test

    source = sys.stdin.buffer if options.file == "-" else options.file
    sheets = "all" if options.sheets == ["all"] else options.sheets
    reading = {name: getattr(options, name) for name in _READING}
    frame = read(source, sheets=sheets, file_rows=True, **reading)
    try:
        if options.wide is not None or options.rows or options.between or options.columns:
            model = _model_from_wide_table(frame, options)
        elif options.formula is not None:
            model = _model_from_formula(frame, options)
        else:
            model = _model_from_long_table(frame, options)
        require_something_to_test(model)
    except DataError as error:
        # The way in which the file was read may be the cause, so add the notes on that, once each.
        notes = [note for note in file_notes(frame) if note not in error.message]
        raise DataError(Message.joined([error.message, *notes])) from None
    return model


def _model_from_long_table(frame: "pd.DataFrame", options: argparse.Namespace) -> "Model":
    """The model of a table that has one row for each observation."""
    from teachstat.core.display.wording import listing, quoted
    from teachstat.core.errors import DataError
    from teachstat.core.model import Model

    if options.y is None:
        raise DataError(
            "Name the response with --y, or add --wide if each column is a group, --rows if each "
            "row is a group, or --between for a two-way table. Or give the model with --formula. "
            f"The columns are {listing(map(quoted, frame), most=12)}."
        )
    design = {name: getattr(options, name) for name in _DESIGN if getattr(options, name)}
    design["units"] = [
        tuple(unit.split(":")) if ":" in unit and unit not in frame else unit
        for unit in options.units
    ]
    return Model(frame, options.y, interaction=not options.no_interaction, **design)


def _model_from_formula(frame: "pd.DataFrame", options: argparse.Namespace) -> "Model":
    from teachstat.core.model import Model

    others = ["y", "by", "covariates", "blocks", "units", "slopes", "no_interaction"]
    _refuse_flags(options, others, "--formula describes the whole model")
    return Model.from_formula(options.formula, frame, order=options.order)


def _model_from_wide_table(frame: "pd.DataFrame", options: argparse.Namespace) -> "Model":
    """The model of a table that has the response in several columns."""
    from teachstat.core.errors import DataError
    from teachstat.core.model import Model
    from teachstat.core.tables.columns import find_column

    others = ["y", "by", "covariates", "order", "blocks", "slopes"]
    _refuse_flags(options, others, "With this layout the response is in several columns")
    if len(options.units) > 1:
        raise DataError("With this layout, --units takes only one column: the subject.")
    units = options.units[0] if options.units else None
    if options.wide:
        names = [n for n in (options.rows, units, *options.between, *options.wide) if n is not None]
        frame = frame[list(dict.fromkeys(find_column(frame, name) for name in names))]
    model = Model.from_groups(
        frame,
        rows=options.rows,
        units=units,
        between=options.between,
        columns=options.columns or "replicates",
        interaction=not options.no_interaction,
    )
    # A formula names the columns of the stacked table, such as y and group.
    return model if options.formula is None else model.changed(formula=options.formula)


def _refuse_flags(options: argparse.Namespace, names: list[str], reason: str) -> None:
    """Raise DataError if any of these flags was given."""
    from teachstat.core.display.wording import listing
    from teachstat.core.errors import DataError

    given = [f"--{name.replace('_', '-')}" for name in names if getattr(options, name)]
    if given:
        raise DataError(f"{reason}, so leave out {listing(given)}.")
