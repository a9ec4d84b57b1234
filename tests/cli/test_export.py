import re
import shutil
import subprocess
from collections import Counter

import highspy
import polars as pl
import pytest
from click.testing import CliRunner

from fairsub_pyomo import read_instance, solve
from fairsub_pyomo.cli.main import main
from tests.brute_force import random_tiny


def export(*arguments):
    return CliRunner().invoke(main, ["export", *map(str, arguments)])


def solved(file):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    assert highs.readModel(str(file)) != highspy.HighsStatus.kError
    highs.run()
    values = dict(zip(highs.getLp().col_names_, highs.getSolution().col_value, strict=True))
    return highs.getObjectiveValue(), values


def carried_out(legend, values):
    """The imbalance and the changes, counted from the map and the moves file alone."""
    net, changes = Counter(), 0
    for move in pl.read_csv("examples/tiny/moves.csv").to_dicts():
        net[move["origin"], move["equipment"]] -= move.get("count", 1)
        net[move["destination"], move["equipment"]] += move.get("count", 1)
    for row in pl.read_csv(legend).to_dicts():
        amount = round(values.get(row["variable"], 0))
        assert amount <= row["moves"]
        changes += amount * (row["from_equipment"] != row["to_equipment"])
        for kind, sign in ((row["from_equipment"], -1), (row["to_equipment"], 1)):
            net[row["origin"], kind] -= sign * amount
            net[row["destination"], kind] += sign * amount
    return sum(map(abs, net.values())), changes


@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.parametrize("method", ["grouped", "per-move"])
@pytest.mark.parametrize(
    ("flags", "value", "changes"),
    [
        ([], 6, None),
        (["--objective", "efficient"], 9, 9),
        (["--stage", "2", "--imbalance", "6"], 7.5, 10),
        (["--stage", "tie-break", "--objective", "minimax"], 12, 12),
    ],
)
def test_the_file_solves_to_the_known_answer(tmp_path, suffix, method, flags, value, changes):
    file = tmp_path / f"model.{suffix}"
    run = export("examples/tiny", "--out", file, "--method", method, *flags)
    assert run.exit_code == 0, run.output
    found, values = solved(file)
    imbalance, counted = carried_out(tmp_path / "model.map.csv", values)
    assert (found, imbalance) == (pytest.approx(value), 6)
    assert changes in (None, counted)


@pytest.mark.skipif(not shutil.which("cbc"), reason="cbc is not installed")
@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_cbc_reads_the_file_too(tmp_path, suffix):
    file = tmp_path / f"model.{suffix}"
    export("examples/tiny", "--out", file, "--stage", "2", "--objective", "minimax")
    log = subprocess.run(["cbc", file, "solve"], capture_output=True, text=True).stdout
    assert float(re.search(r"Objective value:\s+(\S+)", log)[1]) == 4


def test_a_network_with_nothing_to_change_exports(tmp_path):
    tiny = random_tiny(3, density=0)
    tiny.instance().moves.write_csv(tmp_path / "moves.csv")
    (tmp_path / "compatibility.csv").write_text("equipment,substitute\np,p\nq,q\nr,r\n")
    assert export(tmp_path, "--out", tmp_path / "model.lp").exit_code == 0
    assert solved(tmp_path / "model.lp")[0] == min(tiny.plans())[0]


@pytest.mark.parametrize(
    "flags", [["--out", "model.txt"], ["--out", "m.lp", "--stage", "1", "--imbalance", "6"]]
)
def test_bad_usage_is_refused(flags):
    assert export("examples/tiny", *flags).exit_code == 2


@pytest.mark.parametrize("method", ["grouped", "per-move"])
@pytest.mark.parametrize("target", ["miles", "both"])
def test_a_target_in_miles_is_exported(tmp_path, method, target):
    found = solve(read_instance("examples/tiny"), target=target, objective="efficient").summary
    flags = ("examples/tiny", "--target", target, "--method", method, "--out", tmp_path / "m.lp")
    assert export(*flags).exit_code == 0
    assert solved(tmp_path / "m.lp")[0] == pytest.approx(found.empty_miles.after.miles, abs=0.01)
    assert export(*flags, "--objective", "efficient").exit_code == 0
    assert solved(tmp_path / "m.lp")[0] == pytest.approx(found.changes)
