import json

import polars as pl
import pytest
from click.testing import CliRunner

from fairsub_pyomo import InputError, Instance, read_instance, solve, verify
from fairsub_pyomo.cli.main import main
from tests.rules.fleets import telling_fleet
from tests.rules.small import write
from tests.rules.test_brute_force import METHODS, check

BOTH = pl.DataFrame({"move_id": ["1", "3"], "to_equipment": "long", "count": 1})
"""From A to B, North's and collaborative; and from B to C, South's and internal."""


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("others", [[], ["composites", "costs"]])
def test_limits_agree_with_brute_force(method, others):
    fleet = telling_fleet(f"limits{method}", ["limits", *others], {})
    check(fleet, {}, method=method)
    if others:
        check(fleet, {"objective": "cost"}, method=method)


@pytest.mark.parametrize("method", METHODS)
def test_five_collaborative_changes_on_rail(data, tmp_path, method):
    (limits := tmp_path / "few.csv").write_text("kind,max_changes\ncollaborative,5\n")
    rail = read_instance(data / "rail", change_limits=limits)
    found = solve(rail, objective="efficient", method=method, gap=0).summary
    assert (found.status, found.imbalance, found.imbalance_bound) == ("optimal", 184, 184)
    assert found.collaborative <= 5


@pytest.mark.parametrize(
    ("table", "fault"),
    [
        ("max_changes\n2\n", None),
        ("max_changes\n2\n1\n", "row 2 (line 3), and its cap is 1"),
        ("origin,substitute,max_changes\n*,long,1\n", "2 changes match"),
        ("origin,destination,max_changes\nB,A,0\nA,C,0\n", None),
        ("kind,max_changes\nInternal,0\n", "row 2: for move '3'"),
        ("scheduler,equipment,max_changes\nNorth,short,0\nSouth,short,0\n", "row 1: for move '1'"),
    ],
)
def test_verify_names_the_limit(tmp_path, table, fault):
    problems = verify(read_instance(write(tmp_path, change_limits=table)), BOTH).problems
    assert [fault in each and "change_limits.csv" in each for each in problems] == (
        [True] if fault else []
    )


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ("origin,cap\nA,1\n", "--column max_changes=cap"),
        ("origin,max_changes\nA,\n", "row 1 (line 2): max_changes is blank"),
        ("origin,max_changes\nA,1.5\n", "whole number"),
        ("origin,max_changes\nA,-1\n", "whole number"),
        ("origin,max_changes\nA,1\nZ,1\n", "row 2 (line 3): origin 'Z' is not in"),
        ("origin,max_changes\n#N/A,1\n", "origin is '#N/A'"),
        ("scheduler,max_changes\nnorth,1\n", "which has 'North'"),
        ("substitute,max_changes\nLONG,1\n", "the fleet has 'long'"),
        ("kind,max_changes\nshared,1\n", "Write collaborative or internal"),
    ],
)
def test_refusals(tmp_path, table, expected):
    with pytest.raises(InputError) as error:
        read_instance(write(tmp_path, change_limits=table))
    assert expected in str(error.value)


@pytest.mark.parametrize(
    ("table", "warning"),
    [
        ("orign,note,max_changes\nA,why,2\n", "narrowing no limit: column 'orign'. "),
        ("substitute,max_changes\nwide,0\n", "can take: 'wide'"),
    ],
)
def test_what_may_be_a_slip_gives_a_warning(tmp_path, caplog, table, warning):
    assert verify(read_instance(write(tmp_path, change_limits=table)), BOTH).ok
    assert warning in caplog.text


def test_the_flag_holds_the_plan_and_is_remembered(tmp_path):
    (limits := tmp_path / "few.csv").write_text("max_changes\n3\n")
    out, run = tmp_path / "out", CliRunner().invoke
    solved = run(main, ["solve", "examples/parcel", f"--change-limits={limits}", f"--out={out}"])
    summary = json.loads((out / "summary.json").read_text())
    assert (summary["changes"], summary["capped"]) == (3, True)
    assert "the change_limits table" in " ".join(solved.stdout.split())
    limits.write_text("max_changes\n2\n")
    assert "its cap is 2" in run(main, ["verify", "examples/parcel", str(out)]).output


def test_a_misspelt_table_is_no_argument():
    with pytest.raises(TypeError, match="change_limit"):
        Instance(pl.DataFrame(), change_limit=pl.DataFrame())
