from io import BytesIO
from itertools import combinations
from shutil import which
from subprocess import run
from xml.etree import ElementTree

import numpy as np
import openpyxl
import polars as pl
import pytest

from fairsub_pyomo.checking.figures import figures_of
from fairsub_pyomo.core.plan import Plan
from fairsub_pyomo.instance import Instance
from fairsub_pyomo.rollout.sheet_names import sheet_names
from fairsub_pyomo.rollout.workbook import Handout
from tests.rollout.reference import changes_of, planned, random_plan


def content_of(instance, plan):
    network = instance.network
    return Handout(network, figures_of(network, plan), changes_of(instance, plan)).for_all()


def book_of(instance, plan):
    return openpyxl.load_workbook(BytesIO(content_of(instance, plan)))


def test_each_scheduler_has_their_changes_in_order():
    instance, plan = random_plan(1, 4)
    book, changes = book_of(instance, plan), changes_of(instance, plan).to_dicts()
    owner = {node: f"s{k % 3}" for k, node in enumerate(instance.network.node_names)}
    assert book.sheetnames == ["Summary", "s0", "s1", "s2"]
    for sheet in book.worksheets[1:]:
        own = sorted(
            (c for c in changes if c["scheduler"] == sheet.title), key=lambda c: c["priority"]
        )
        head, *rows = sheet.iter_rows(min_row=6, values_only=True)
        for change, row in zip(own, (dict(zip(head, r, strict=True)) for r in rows), strict=True):
            for name in ("priority", "origin", "destination", "count", "gain", "mends"):
                assert row[name.capitalize()] == change[name]
            assert (row["Move"], row["To"]) == (change["move_id"], change["to_equipment"])
            assert (row["Arrives with"] or sheet.title) == owner[change["destination"]]
            chain = {c["scheduler"] for c in changes if c["priority"] == change["priority"]}
            assert (row["Chain with"] or "") == ", ".join(sorted(chain - {sheet.title}))
        assert (sheet.freeze_panes, sheet.auto_filter.ref) == ("A7", f"A6:M{6 + len(own)}")
        burden = sum(change["count"] for change in own)
        assert (sheet.title, burden) in [row[:2] for row in book["Summary"].values]


def test_a_scheduler_with_no_changes_is_told_so():
    book = book_of(random_plan(0, 1)[0], Plan.empty())
    assert [sheet["A2"].value for sheet in book.worksheets[1:]] == ["No changes."] * 3


def test_a_plan_with_no_bound_does_not_blame_the_rules():
    instance, plan = planned(("A", "B", "p", None, 3), ("B", "A", "q", None, 1))
    lines = [row[0] for row in book_of(instance, plan)["Summary"].values]
    text = " ".join(filter(None, lines))
    assert "Why an imbalance of 8 remains 4 comes from 2 nodes" in text
    assert "4 comes from the rules, or could be mended by a better plan." in text


def test_each_change_has_its_own_departure():
    times = ["2025-01-06 09:45", "2025-01-07 18:05", None]
    moves = {"origin": [*"ABA"], "destination": [*"BAB"], "equipment": [*"pqp"], "departure": times}
    plan = Plan(np.array([2, 1]), np.array([1, 0]), np.array([1, 1]))
    head, *rows = book_of(Instance(pl.DataFrame(moves)), plan)["all"].iter_rows(6, values_only=True)
    found = {row[head.index("Move")]: row[head.index("Departure")] for row in rows}
    assert "18:05" in found["2"]
    assert found["3"] is None


@pytest.mark.skipif(not (which("soffice") and which("pdftotext")), reason="needs LibreOffice")
def test_no_printed_word_runs_over_another(tmp_path):
    names = ["WARSZAWA WSCHODNIA TOWAROWA", "Wrocław Brochów", "PL104", "MMMM " * 12 + "M"]
    rows = [(a, b, "Type4", "Type5", 1) for a in names for b in names if a < b]
    rows += [(b, a, "Type5", None, 1) for a, b, *_ in rows]
    (tmp_path / "plan.xlsx").write_bytes(content_of(*planned(*rows)))
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    convert = ["soffice", profile, "--headless", "--convert-to", "pdf", "plan.xlsx"]
    run(convert, cwd=tmp_path, check=True, capture_output=True)
    run(["pdftotext", "-bbox", "plan.pdf"], cwd=tmp_path, check=True)
    pages = ElementTree.parse(tmp_path / "plan.html").findall(".//{*}page")
    assert sum(word.text == "shortage" for page in pages for word in page) >= 6
    for page in pages:
        boxes = [[float(word.get(k)) for k in ("xMin", "yMin", "xMax", "yMax")] for word in page]
        for a, b in combinations(boxes, 2):
            assert min(min(a[k + 2], b[k + 2]) - max(a[k], b[k]) for k in (0, 1)) < 1


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (["North/East: 1", "[a]*?\\"], ["North_East_ 1", "_a____"]),
        (["East", "east", "EAST (2)"], ["East", "east (2)", "EAST (2) (2)"]),
        (["history", "'it's'", "''", "a\nb"], ["history (2)", "it's", "_", "a b"]),
        (["x" * 40, "x" * 41], ["x" * 31, "x" * 27 + " (2)"]),
        (["x" * 30 + "'y", "🚚" * 20], ["x" * 30, "🚚" * 15]),
    ],
)
def test_sheet_names(names, expected):
    assert sheet_names(names) == expected
