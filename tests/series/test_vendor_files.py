import json
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from qfa_kernel.cli.main import main
from qfa_kernel.series.dataset import Dataset
from qfa_kernel.series.importing import read_data
from tests.series.samples import series_of

INPUTS = Path(__file__).parents[1] / "data" / "inputs"
EXPECTED = json.loads((INPUTS / "expected.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", EXPECTED)
def test_reads_with_no_option_set(name):
    expected, imported = EXPECTED[name], read_data(INPUTS / name)
    values, dates = series_of(imported)
    assert imported.column == expected["column"]
    assert len(values) == expected["count"]
    assert [str(dates[0].date()), values[0]] == expected["first"]
    assert [str(dates[-1].date()), values[-1]] == expected["last"]
    assert sum(values) == pytest.approx(expected["sum"], abs=1e-6)
    assert expected.get("must_tell_the_user", "") in " ".join(imported.dataset.notes).lower()
    assert imported.transform == ("none" if name == "factors.csv" else "log-return")


@pytest.mark.parametrize("name", EXPECTED)
def test_the_guesses_shown_are_the_options_that_give_the_same_data(name):
    imported = read_data(INPUTS / name)
    assert read_data(INPUTS / name, imported.preview.understood).dataset == imported.dataset


@pytest.mark.parametrize("name", EXPECTED)
def test_the_command_line_gives_the_same(name, capsys):
    assert main(["inspect", str(INPUTS / name), "--json"]) == 0
    expected, found = EXPECTED[name], json.loads(capsys.readouterr().out)
    assert (found["column"], len(found["values"])) == (expected["column"], expected["count"])
    assert [found["dates"][0], found["values"][0]] == expected["first"]
    assert [found["dates"][-1], found["values"][-1]] == expected["last"]
    assert expected.get("must_tell_the_user", "") in " ".join(found["notes"]).lower()


def test_the_result_crosses_between_processes():
    imported = read_data(INPUTS / "yahoo.csv")
    assert pickle.loads(pickle.dumps(imported)) == imported
    large = Dataset("large", ("a", "b"), np.arange(3e6).reshape(-1, 2))
    assert np.array_equal(pickle.loads(pickle.dumps(large)).values, large.values)


def test_the_window_can_import_the_types_without_the_readers():
    code = (
        "import sys, qfa_kernel.series.importing, qfa_kernel.series.advice;"
        "sys.exit(bool({'babel', 'pandas', 'python_calamine'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
