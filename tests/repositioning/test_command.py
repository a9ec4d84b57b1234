"""`fairsub empty-miles` and `solve --empty-miles`, as a user meets them."""

import json
from dataclasses import asdict

import polars as pl
import pytest
from click.testing import CliRunner

from fairsub_pyomo import InputError, empty_miles, read_instance, read_summary
from fairsub_pyomo.cli.main import main
from fairsub_pyomo.repositioning import regions

# The longs go round, but for one short hop. Making the return a short strands both far apart.
MOVES = "origin,destination,equipment,miles\nA,B,long,500\nB,A,long,500\nB,C,long,10\n"
CHANGES = (
    "move_id,origin,destination,scheduler,from_equipment,to_equipment,count,kind\n"
    "2,B,A,all,long,short,1,internal\n"
)
HEAD = "node,scheduler,latitude,longitude\n"


def fairsub(*arguments):
    ran = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
    return ran.exit_code, ran.stdout, " ".join(ran.output.split())


@pytest.fixture
def week(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (folder := tmp_path / "week").mkdir()
    (folder / "moves.csv").write_text(MOVES)
    (folder / "compatibility.csv").write_text("equipment,substitute\nlong,short\nshort,long\n")
    (tmp_path / "changes.csv").write_text(CHANGES)
    return folder


def test_a_plan_that_raises_empty_miles(week):
    status, _, text = fairsub("empty-miles", week, "changes.csv", "--out", "runs.csv")
    assert status == 0
    assert "10 before, 1,010 after The plan raises empty miles by 1,000" in text
    written = pl.read_csv("runs.csv").filter(pl.col("when") == "before")
    assert written.rows() == [("before", "long", "C", "B", 1, 10.0)]


def test_unreached_nodes_are_named_and_spoil_the_comparison(week):
    (week / "nodes.csv").write_text(HEAD + "A,all,,\nB,all,0,0\nC,all,0,1\n")
    _, _, text = fairsub("empty-miles", week, "changes.csv")
    assert "Warning: The empty miles before and after are not comparable" in text
    assert "After, these nodes stay out of balance: 'A'," in text
    assert "raises" not in text and "lowers" not in text
    figures = json.loads(fairsub("empty-miles", week, "changes.csv", "--json")[1])
    assert (figures["comparable"], figures["after"]["units_unreached"]) == (False, 2)


def test_a_lane_of_no_length_still_connects(week):
    (week / "moves.csv").write_text(MOVES.replace(",10", ",0"))
    before = empty_miles(read_instance(week), "changes.csv").summary.before
    assert (before.miles, before.units_moved) == (0, 1)


def test_named_columns_with_decimal_commas_across_the_date_line(week):
    (week / "nodes.csv").write_text(
        "node;scheduler;y;x\nA;all;0;0\nB;all;0;179,500\nC;all;0;-179,500\n"
    )
    instance = read_instance(week, columns={"latitude": "y", "longitude": "x"})
    assert empty_miles(instance, "changes.csv").summary.before.miles == pytest.approx(69.09, 1e-3)


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("moves", MOVES.replace("miles", "note"), "need distances"),
        ("moves", MOVES.replace(",10", ",-1"), "line 4): miles is '-1'"),
        ("moves", MOVES.replace(",10", ",far"), "miles is 'far'"),
        ("nodes", HEAD + "A,all,1,1\n\nB,all,91,0\nC,all,0,1\n", "line 4): latitude is '91'"),
        ("nodes", HEAD + "A,all,1,1\nB,all,9,west\nC,all,0,1\n", "longitude is 'west'"),
        ("nodes", HEAD + "A,all,1,1\nB,all,9,0\nC,all,0,1\nC,all,0,2\n", "another longitude"),
        ("nodes", "node,scheduler,latitude\nA,all,1\nB,all,1\nC,all,1\n", "no column 'longitude'"),
    ],
)
def test_bad_distances_stop_only_what_needs_them(week, name, text, cause):
    (week / f"{name}.csv").write_text(text)
    for command in (["empty-miles", week, "changes.csv"], ["solve", week, "--empty-miles"]):
        status, _, said = fairsub(*command)
        assert status == 2 and cause in said
    assert fairsub("solve", week)[0] == 0


def test_the_plan_is_verified_first_and_never_overwritten(week):
    assert fairsub("empty-miles", week, "changes.csv", "--out", "changes.csv")[0] == 2
    (week.parent / "changes.csv").write_text(CHANGES.replace("2,B", "9,B"))
    assert fairsub("empty-miles", week, "changes.csv", "--json")[:2] == (1, "")
    with pytest.raises(InputError, match="does not pass verify"):
        empty_miles(read_instance(week), "changes.csv")


def test_solve_adds_the_same_figures_to_its_summary(week):
    assert "Empty miles 10 before, 10 after" in fairsub("solve", week, "--empty-miles")[2]
    alone = json.loads(fairsub("empty-miles", week, "results", "--json")[1])
    assert asdict(read_summary("results").empty_miles) == alone
    file = week.parent / "results" / "summary.json"
    older = json.loads(file.read_text())
    del older["empty_miles"]
    file.write_text(json.dumps(older))
    assert read_summary(file).empty_miles is None


def test_solve_keeps_its_plan_if_empty_miles_fail(week, monkeypatch):
    monkeypatch.setattr(regions, "MAX_PAIRS", 0)
    status, _, text = fairsub("solve", week, "--empty-miles")
    assert status == 0 and "kept without its empty miles" in text
    assert read_summary("results").empty_miles is None
