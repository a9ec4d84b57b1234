import json
from pathlib import Path

import pytest
from click.testing import CliRunner

from fairsub_pyomo.cli.main import main


@pytest.mark.parametrize("name", ["tiny", "parcel", "timed"])
def test_an_example_is_copied_whole_and_never_over_other_data(tmp_path, name):
    command = ["example", name, "--out", str(tmp_path)]
    assert [CliRunner().invoke(main, command).exit_code for _ in range(2)] == [0, 0]
    for table in Path("examples", name).glob("*.csv"):
        assert (tmp_path / table.name).read_bytes() == table.read_bytes()
    (tmp_path / "moves.csv").write_text("mine")
    assert CliRunner().invoke(main, command).exit_code == 2
    assert (tmp_path / "moves.csv").read_text() == "mine"


@pytest.mark.parametrize(
    ("flags", "changes", "short"), [([], 2, 1), (["--stock", "planned"], 4, 0)]
)
def test_the_timed_example_needs_stock_for_a_plan_that_can_be_run(tmp_path, flags, changes, short):
    command = ["solve", "examples/timed", *flags, "--json", "--out", str(tmp_path)]
    summary = json.loads(CliRunner().invoke(main, command).stdout)
    assert (summary["imbalance_before"], summary["imbalance"]) == (10, 2)
    assert (summary["changes"], summary["stock"]["short"]) == (changes, short)
