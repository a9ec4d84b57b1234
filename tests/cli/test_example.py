from pathlib import Path

import pytest
from click.testing import CliRunner

from fairsub_pyomo.cli.main import main


@pytest.mark.parametrize("name", ["tiny", "parcel"])
def test_an_example_is_copied_whole_and_never_over_other_data(tmp_path, name):
    command = ["example", name, "--out", str(tmp_path)]
    assert [CliRunner().invoke(main, command).exit_code for _ in range(2)] == [0, 0]
    for table in Path("examples", name).glob("*.csv"):
        assert (tmp_path / table.name).read_bytes() == table.read_bytes()
    (tmp_path / "moves.csv").write_text("mine")
    assert CliRunner().invoke(main, command).exit_code == 2
    assert (tmp_path / "moves.csv").read_text() == "mine"
