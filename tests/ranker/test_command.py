import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from click.testing import CliRunner

from fairsub_pyomo import Ranker, read_instance
from fairsub_pyomo.cli.main import main
from tests.ranker.habits import week


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def fairsub(line, status=0):
    run = CliRunner().invoke(main, line.split(), catch_exceptions=False)
    assert run.exit_code == status, run.output
    return run


def test_generate_train_solve_and_feed_the_plan_back():
    fairsub("generate --class tiny --weeks 3 --out history")
    fairsub("generate --class tiny --out week")
    table = fairsub("train history --split time --epochs 5 --out first").stdout
    for part in ("TOP-1", "TOP-5", "Loss", "AUROC", "Lane baseline"):
        assert part in table

    fairsub("solve week --ranker first --schedule --out plan")
    fairsub("verify week plan")
    changes = pl.read_csv("plan/changes.csv")
    assert changes.height and changes["score"].is_between(0, 1).all()

    line = "train plan --start first --refit --learning-rate 0.01 --out second --json"
    evaluation = json.loads(fairsub(line).stdout)
    before, after = read_instance("week"), read_instance("plan/schedule.csv")
    assert sum(evaluation["moves"].values()) == before.moves.height
    assert before.network.equipment_names == after.network.equipment_names
    changed = np.flatnonzero(before.network.equipment != after.network.equipment)
    first, second = (
        Ranker.load(file).scores(before)[changed, after.network.equipment[changed]].mean()
        for file in ("first", "second")
    )
    assert second > first

    Path("plan/schedule.csv").unlink()
    assert "Solve again with --schedule" in fairsub("train plan --out third", 2).stderr


def test_an_input_is_not_overwritten():
    week(0).write_csv("moves.csv")
    assert "would be overwritten" in fairsub("train moves.csv --out moves.csv", 2).stderr
    assert Path("moves.csv").read_text() == week(0).write_csv()


def test_a_fixed_kappa_needs_no_extra():
    week(3).write_csv("moves.csv")
    file = str(Path(__file__).with_name("version-1.ranker"))
    code = (
        "import sys; from fairsub_pyomo.cli.main import main\n"
        f"main(['solve', 'moves.csv', '--ranker', {file!r}, '--kappa=2'], standalone_mode=False)\n"
        "assert not {'torch', 'igraph', 'sklearn'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
    assert "score" in pl.read_csv("results/changes.csv")


def test_a_missing_solver_is_refused_before_training():
    week(0).write_csv("moves.csv")
    assert "not installed" in fairsub("train moves.csv --solver xpress --out r", status=1).stderr
    assert not Path("r").exists()
