"""One variant as a source notebook for nbgrader."""

from teachstat.assign.issuing.key import Item, Key, Variant
from teachstat.assign.issuing.notebooks import (
    IMPORTS,
    Cell,
    code,
    escape_markdown,
    markdown,
    notebook_json,
    question_cell,
    solution_code,
)
from teachstat.assign.questions.data_as_code import frame_source, literal
from teachstat.assign.questions.problems import Number, Problem


def source_notebook(key: Key, variant: Variant) -> str:
    """The notebook from which ``nbgrader generate_assignment`` makes the students' copy."""
    cells = [
        _tagged(markdown("title", f"# {escape_markdown(key.title)}", key.instructions)),
        _tagged(code("begin", f"{key.setup}\n\n{IMPORTS}".lstrip())),
    ]
    for item in key.questions:
        problem = variant.as_asked(item.id)
        question = question_cell(item, problem, key.hints, quotes=problem.form != "text")
        cells.append(_tagged(question))
        if problem.data is not None:
            table = frame_source(f"data_{item.id}", problem.data)
            cells.append(_tagged(code(f"{item.id}-data", table)))
        cells += _answer_cells(item, problem)
    return notebook_json(cells)


def _tagged(cell: Cell, solution: bool = False, points: float | None = None) -> Cell:
    tags: dict[str, object] = {
        "schema_version": 3,
        "grade_id": cell["id"],
        "grade": points is not None,
        "solution": solution,
        "locked": not solution,
        "task": False,
    }
    if points is not None:
        tags["points"] = points
    return cell | {"metadata": {"nbgrader": tags}}


def _answer_cells(item: Item, problem: Problem) -> list[Cell]:
    if problem.form == "text":
        model = markdown(f"{item.id}-answer", escape_markdown(problem.answer) or "Marked by hand.")
        return [_tagged(model, solution=True, points=item.points)]
    name = f"answer_{item.id}"
    steps, value = solution_code(item, problem)
    solution = (
        f"# Put your answer in a variable called {name}.\n"
        f"### BEGIN SOLUTION\n{steps}{name} = {value}\n### END SOLUTION"
    )
    # nbgrader gives no marks to a test cell that writes to stderr, and reads a displayed value as
    # a score or a pass. So the cell holds assertions and nothing else.
    if isinstance(problem, Number):
        size, shape = (1, "one number") if problem.form == "number" else (2, "(low, high)")
        form = f'np.size({name}) == {size}, "The answer must be {shape}."'
        given = f"np.sort(np.ravel({name}).astype(float))"
        test = f"np.allclose({given}, {problem.answer!r}, rtol=1e-12, atol={problem.tolerance!r})"
    else:
        given = f"str({name}).strip().casefold()"
        options = literal([option.casefold() for option in problem.form])
        form = f'{given} in {options}, "The answer must be one of the options."'
        test = f"{given} == {literal(problem.answer.casefold())}"
    tests = f"assert {form}\n### BEGIN HIDDEN TESTS\nassert {test}\n### END HIDDEN TESTS"
    return [
        _tagged(code(f"{item.id}-answer", solution), solution=True),
        _tagged(code(f"{item.id}-test", tests), points=item.points),
    ]
