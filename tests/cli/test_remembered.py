"""A results folder remembers the input flags for `verify`, `workbook` and `empty-miles`."""

import json
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

from fairsub_pyomo.cli.main import main

MOVES = (
    "A,B,short,7,north\nB,A,long,7,east\nB,NULL,long,1,north\nA,B,wide,7,south\nB,C,long,2,east\n"
)
FLAGS = (
    "--no-header --column origin=1 --column destination=2 --column equipment=3 --null NULL "
    "--null=-1 --skip-invalid --where 5=north --where 5=east --nodes ref/sites.csv "
    "--site-limits ref/limits.csv --distance-unit km"
)


def fairsub(line):
    ran = CliRunner().invoke(main, line.split(), catch_exceptions=False)
    return ran.exit_code, ran.stdout, " ".join(ran.stderr.split())


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("solved")
    (folder / "ref").mkdir()
    (folder / "trips.csv").write_text(MOVES)
    (folder / "ref/sites.csv").write_text("node,scheduler\nA,North\nB,South\nC,South\n")
    (folder / "ref/limits.csv").write_text("node,equipment\nC,short\n")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        assert fairsub(f"solve trips.csv {FLAGS}")[0] == 0
    return folder


@pytest.fixture(autouse=True)
def project(solved, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(solved, tmp_path / "project"))


def remember(**changed):
    file = Path("results/summary.json")
    summary = json.loads(file.read_text())
    summary["reading"] = changed.pop("reading", summary["reading"] | changed)
    file.write_text(json.dumps(summary))


def test_no_command_needs_the_flags_again():
    status, text, said = fairsub("verify trips.csv results/changes.csv --quiet")
    assert status == 0 and "summary.json agrees" in text and "1 row was filtered out" in text
    for words in ("--no-header", "--null=NULL --null=-1", "--where=5=north --where=5=east"):
        assert words in said
    assert fairsub("workbook trips.csv results --out plan.xlsx")[0] == 0
    status, text, _ = fairsub("empty-miles trips.csv results --column miles=4 --json")
    figures = json.loads(text)
    assert (figures["before"]["miles"], figures["distance_unit"]) == (16, "km")


def test_a_flag_given_again_wins():
    _, text, said = fairsub("empty-miles trips.csv results --column miles=4 --distance-unit miles")
    assert "Empty miles" in text and "--distance-unit" not in said
    status, _, said = fairsub("verify trips.csv results --where 5=south")
    assert status == 1 and "north" not in said
    remember(nodes="/gone/elsewhere.csv")
    assert fairsub("verify trips.csv results --nodes ref/sites.csv")[0] == 0


@pytest.mark.parametrize(
    ("command", "plans"),
    [("portfolio trips.csv", "*"), ("solve trips.csv second.csv --jobs 2", "second")],
)
def test_every_plan_of_a_run_remembers_them(command, plans):
    shutil.copy("trips.csv", "second.csv")
    assert fairsub(f"{command} {FLAGS} --out many")[0] == 0
    summaries = list(Path("many").glob(f"{plans}/summary.json"))
    assert summaries
    for summary in summaries:
        reading = json.loads(summary.read_text())["reading"]
        assert reading["site_limits"] == str(Path("ref/limits.csv").absolute())
        assert (reading["nulls"], reading["where"]) == (["NULL", "-1"], {"5": ["north", "east"]})
        assert fairsub(f"verify trips.csv {summary.parent}")[0] == 0


@pytest.mark.parametrize("old", ["/gone/project/ref/sites.csv", r"C:\project\ref\sites.csv"])
def test_the_tables_of_a_moved_project_are_found(old):
    Path("sites.csv").write_text("node,scheduler\nA,Other\n")  # Its path is less like the old one.
    remember(nodes=old)
    status, _, said = fairsub("verify trips.csv results")
    assert status == 0 and "ref/sites.csv is read instead" in said


def test_a_table_that_is_gone_or_in_doubt_is_asked_for():
    remember(nodes="/gone/sites.csv")
    status, _, said = fairsub("verify trips.csv results")
    assert status == 2 and "Give its new place with --nodes FILE" in said
    shutil.copy("ref/sites.csv", "results")
    assert fairsub("verify trips.csv results")[0] == 0
    Path("sites.csv").write_text("node,scheduler\nA,Other\n")
    status, _, said = fairsub("verify trips.csv results")
    assert status == 2 and "Choose with --nodes FILE" in said


@pytest.mark.parametrize(
    ("changed", "cause"),
    [
        ({"reading": ["--no-header"]}, "must be an object of flags"),
        ({"node": "sites.csv"}, "has 'node', which is none of"),
        ({"nodes": 3}, "must be a text"),
        ({"skip_invalid": "no"}, "must be true or false"),
        ({"columns": {"origin": 1}}, "must be an object of texts"),
        ({"where": {"5": [None]}}, "lists of texts"),
        ({"nulls": {}}, "a list of texts"),
        ({"decimal": ["dot"]}, "must be one of"),
        ({"columns": {"start": "1"}}, "cannot name 'start'"),
        ({"from_date": "soon"}, "'soon'"),
    ],
)
def test_malformed_flags_are_refused(changed, cause):
    remember(**changed)
    status, _, said = fairsub("verify trips.csv results")
    error = said.partition("Error:")[2]
    assert status == 2 and cause in error and "summary.json" in error


def test_a_summary_with_no_flags_or_that_is_damaged():
    file = Path("results/summary.json")
    summary = json.loads(file.read_text())
    del summary["reading"]
    file.write_text(json.dumps(summary))
    status, _, said = fairsub(f"verify trips.csv results {FLAGS}")
    assert status == 0 and "Using the input flags" not in said
    file.write_text("{")
    status, text, said = fairsub(f"verify trips.csv results {FLAGS}")
    assert status == 1 and "cannot be read" in text and "no input flags are taken" in said
