from io import BytesIO

import openpyxl
import pytest

from fairsub_pyomo.figures import figures_of
from fairsub_pyomo.plan import Plan
from fairsub_pyomo.rollout.sheet_names import sheet_names
from fairsub_pyomo.rollout.workbook import render_workbook
from tests.rollout.reference import changes_of, random_plan


def book_of(instance, plan):
    network = instance.network
    content = render_workbook(network, figures_of(network, plan), changes_of(instance, plan))
    return openpyxl.load_workbook(BytesIO(content))


def test_each_scheduler_has_their_changes_in_order():
    instance, plan = random_plan(1, 4)
    book, changes = book_of(instance, plan), changes_of(instance, plan).to_dicts()
    owner = {node: f"s{k % 3}" for k, node in enumerate(instance.network.node_names)}
    assert book.sheetnames == ["Summary", "s0", "s1", "s2"]
    for sheet in book.worksheets[1:]:
        own = sorted(
            (c for c in changes if c["scheduler"] == sheet.title), key=lambda c: c["priority"]
        )
        head, *rows = sheet.iter_rows(min_row=4, values_only=True)
        for change, row in zip(own, (dict(zip(head, r, strict=True)) for r in rows), strict=True):
            for name in ("priority", "origin", "destination", "count", "gain", "mends"):
                assert row[name.capitalize()] == change[name]
            assert (row["Move"], row["To"]) == (change["move_id"], change["to_equipment"])
            assert (row["Arrives with"] or sheet.title) == owner[change["destination"]]
            chain = {c["scheduler"] for c in changes if c["priority"] == change["priority"]}
            assert (row["Chain with"] or "") == ", ".join(sorted(chain - {sheet.title}))
        assert (sheet.freeze_panes, sheet.auto_filter.ref) == ("A5", f"A4:L{4 + len(own)}")
        burden = sum(change["count"] for change in own)
        assert (sheet.title, burden) in [row[:2] for row in book["Summary"].values]


def test_a_scheduler_with_no_changes_is_told_so():
    book = book_of(random_plan(0, 1)[0], Plan.empty())
    assert [sheet["A2"].value for sheet in book.worksheets[1:]] == ["No changes."] * 3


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
