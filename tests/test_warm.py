"""A process that starts warm must behave as a cold one does, or a failure could go unseen."""

import os
import subprocess

import pytest

from tests import warm


def run(code, **options):
    return subprocess.run([*warm.python(), "-c", code], capture_output=True, text=True, **options)


@pytest.mark.parametrize(
    "code", ["1 / 0", "raise SystemExit(3)", "import os; os.kill(os.getpid(), 9)"]
)
def test_a_failure_is_one(code):
    assert run(code).returncode != 0


def test_it_has_its_own_folder_environment_and_streams(tmp_path):
    code = "import os; print(os.getcwd(), os.environ['WORD'], input()); raise SystemExit"
    done = run(code, cwd=tmp_path, env=os.environ | {"WORD": "one"}, input="two")
    assert (done.returncode, done.stdout) == (0, f"{tmp_path.resolve()} one two\n")


def test_nothing_passes_from_one_to_the_next():
    assert run("import pandas; pandas.spoiled = True").returncode == 0
    assert run("import pandas; print(hasattr(pandas, 'spoiled'))").stdout == "False\n"
