"""The page in a browser, against the files written beside it."""

import csv
import json
from collections import Counter
from pathlib import Path

import polars as pl
import pytest

from fairsub_pyomo import Instance, portfolio, read_instance, solve
from fairsub_pyomo.report.page import render_page
from tests.report.large import large_portfolio
from tests.report.reading import all_rows, figures, number, plotted, point_at, rows, texts

TINY = Path(__file__).parents[2] / "examples" / "tiny"
HOSTILE = ["<b>Hub</b>", "</script>", "=1+1", "007", "North/East: 1", "&lt;%{x}<!--", "2025-01-06"]


def read(file):
    with file.open(newline="", encoding="utf-8") as text:
        return list(csv.DictReader(text))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    out = tmp_path_factory.mktemp("plans")
    portfolio(read_instance(TINY)).write(out)
    return out


@pytest.fixture(scope="module")
def page(opened, folder):
    with opened(folder / "report.html") as page:
        assert page.input_value("#plan") == "alpha-0.5", "The page opens on the recommended plan."
        yield page


def test_the_frontier_the_keyboard_and_the_sweeps_choose_a_plan(page, folder):
    page.select_option("#plan", "alpha-0.5")
    assert figures(page) == (6, 10, 5)
    centre = point_at(page, "#frontier .scatterlayer .point")
    page.wait_for_selector("#frontier .hovertext")
    page.mouse.click(*centre)
    assert (page.input_value("#plan"), figures(page)) == ("efficient", (6, 9, 7))
    page.press("#plan", "ArrowDown")
    assert figures(page) == (6, 10, 5)
    page.press("#plans button:text('minimax')", "Enter")
    assert figures(page) == (6, 12, 4)
    assert page.evaluate("document.activeElement.textContent") == "minimax"
    listed = read(folder / "portfolio.csv")[2]
    miles = [f"{float(listed[name]):,.0f}" for name in ("empty_miles_before", "empty_miles")]
    assert rows(page, "plans")[2] == ["minimax", *miles, "12", "4", "0.00", "33.3%", "0%"]
    centre = point_at(page, "#alpha-shares .barlayer .point")
    page.wait_for_selector("#alpha-shares .hovertext")
    page.mouse.click(*centre)
    assert figures(page) == (6, 9, 7)


@pytest.mark.parametrize("plan", ["efficient", "minimax"])
def test_the_figures_are_those_of_the_plans_files(page, folder, plan):
    page.select_option("#plan", plan)
    summary = json.loads((folder / plan / "summary.json").read_text())
    changes = sorted(read(folder / plan / "changes.csv"), key=lambda row: int(row["priority"]))
    assert figures(page) == (summary["imbalance"], summary["changes"], summary["max_burden"])
    assert "proven optimal" in page.inner_text("#figures")

    names, bars = texts(page, "#burden-chart .ytick"), plotted(page, "burden-chart", "x")[0]
    assert dict(zip(names, bars, strict=True)) == summary["burdens"]
    kinds = Counter((row["scheduler"], row["kind"]) for row in changes)
    assert {row[0]: (int(row[3]), int(row[4])) for row in rows(page, "burden-table")} == {
        name: (kinds[name, "internal"], kinds[name, "collaborative"]) for name in names
    }

    owner = {row["node"]: row["scheduler"] for row in read(TINY / "nodes.csv")}
    crossing = [row for row in changes if row["kind"] == "collaborative"]
    shown = Counter()
    for first, second, out, back, _ in rows(page, "coordination-table"):
        shown.update({(first, second): int(out), (second, first): int(back)})
    assert shown == Counter((row["scheduler"], owner[row["destination"]]) for row in crossing)

    curve = [row for row in read(folder / "partial.csv") if row["plan"] == plan]
    for who in ("network", "schedulers"):
        assert plotted(page, f"partial-{who}", "y")[0] == [int(row[who]) for row in curve]

    page.click("#burden-table button:text('Midwest')")
    columns = "priority move_id departure origin destination from_equipment to_equipment count"
    assert [row[:9] + row[10:] for row in rows(page, "work-table")] == [
        [row[column] for column in (*columns.split(), "scheduler", "gain", "mends")]
        for row in changes
        if row["scheduler"] == "Midwest"
    ]


def test_imbalance_by_node_and_type_follows_from_the_moves(page, folder):
    page.select_option("#plan", "minimax")
    new = {row["move_id"]: row["to_equipment"] for row in read(folder / "minimax/changes.csv")}
    before, after = Counter(), Counter()
    for move in read(TINY / "moves.csv"):
        planned = move["equipment"]
        for net, kind in ((before, planned), (after, new.get(move["move_id"], planned))):
            net[move["destination"], kind] += 1
            net[move["origin"], kind] -= 1
    shown = {(r[0], r[2]): (int(r[3]), int(r[4])) for r in all_rows(page, "imbalance-table")}
    assert shown == {c: (before[c], after[c]) for c in {*before, *after} if before[c] or after[c]}
    nodes, types = texts(page, "#grid-after .ytick"), texts(page, "#grid-after .xtick")
    assert plotted(page, "grid-after", "z") == [[[after[n, t] for t in types] for n in nodes]]
    assert [sum(bars) for bars in plotted(page, "imbalance-types", "x")] == [32, 6]


def test_the_sweeps_run_from_the_efficient_plan_to_the_minimax_plan(page):
    assert texts(page, "#alpha-effect .xtick") == ["0", "0.25", "0.5", "0.75", "0.9", "1"]
    total, largest = plotted(page, "alpha-effect", "y")
    assert total[::5] + largest[::5] == pytest.approx([0, 12 / 9 - 1, 0, 4 / 7 - 1])
    assert texts(page, "#omega-shares .xtick") == ["0", "0.02", "0.2", "0.5"]
    assert plotted(page, "omega-shares", "y")[0][::3] == pytest.approx([7 / 9, 1 / 3])


def test_charts_follow_the_window(page):
    fits = "width => document.querySelector('#frontier svg').clientWidth === width"
    for window, chart in ((1, 240), (600, 555)):
        page.set_viewport_size({"width": window, "height": 900})
        page.wait_for_function(fits, arg=chart)
    page.set_viewport_size({"width": 1280, "height": 900})


def test_names_stay_text(opened, tmp_path):
    # A ring in which each name is a node, its scheduler, a type and a move.
    onward = HOSTILE[1:] + HOSTILE[:1]
    moves = {"move_id": HOSTILE, "origin": HOSTILE, "destination": onward, "equipment": HOSTILE}
    nodes = {"node": HOSTILE, "scheduler": HOSTILE}
    found = portfolio(Instance(pl.DataFrame(moves), pl.DataFrame(nodes)), alphas=[], omegas=[])
    found.write(tmp_path)
    with opened(tmp_path / "report.html") as page:
        for labels in (
            *("#burden-chart .ytick", "#imbalance-nodes .ytick", "#imbalance-types .ytick"),
            *("#grid-after .xtick", "#coordination-chart .xtick", "#alpha-shares .legendtext"),
            "#burden-table td button",
        ):
            assert sorted(texts(page, labels)) == sorted(HOSTILE), labels
        changes = found.plans[found.recommended].changes
        expected = changes.select("move_id", "origin", "destination", "from_equipment", "mends")
        assert {(*row[1:5], row[10]) for row in rows(page, "work-table")} == set(expected.rows())
        assert page.locator("main b, main script").count() == 0
        names = texts(page, "#imbalance-nodes .ytick")
        for name in ("<b>Hub</b>", "&lt;%{x}<!--"):
            point_at(page, f"#imbalance-nodes .barlayer .point >> nth={names.index(name)}")
            page.locator("#imbalance-nodes .hovertext", has_text=name).wait_for(timeout=5000)


def test_one_scheduler_with_nothing_to_change(opened, tmp_path):
    moves = {"origin": ["A", "B"], "destination": ["B", "A"], "equipment": ["van", "van"]}
    solve(Instance(pl.DataFrame(moves))).write(tmp_path, report=True)
    with opened(tmp_path / "report.html") as page:
        assert figures(page) == (0, 0, 0)
        assert page.locator("#frontier, #sweeps, #coordination").count() == 0
        text = page.inner_text("main")
        for words in ("owns every node", "No changes to make.", "Every node is in balance."):
            assert words in text
        assert not any(word in text for word in ("NaN", "undefined", "Infinity"))


def test_forty_schedulers_and_ten_thousand_changes(opened, tmp_path):
    network, plans, table = large_portfolio(plans=2, changes=10_000)
    file = tmp_path / "report.html"
    file.write_text(render_page(network, plans, table, "efficient"), encoding="utf-8")
    summary, changes = plans["alpha-0.5"].summary, plans["alpha-0.5"].changes
    with opened(file) as page:
        page.select_option("#plan", "alpha-0.5")
        assert figures(page) == (summary.imbalance, 10_010, summary.max_burden)
        assert page.inner_text("#figure-gap") == "25%"
        assert "lies between 0 and" in page.inner_text("#proof")
        assert page.is_visible("#cut-short")
        assert len(texts(page, "#burden-chart .ytick")) == 40
        assert page.locator("tbody tr").count() < 100

        page.fill("#work-table input", "#7000")
        seventh = changes.filter(priority=7000)["move_id"].to_list()
        assert seventh
        assert [row[1] for row in rows(page, "work-table")] == seventh
        page.fill("#work-table input", "")
        page.select_option("#scheduler", index=network.scheduler_names.index("Region 7") + 1)
        own = changes.filter(scheduler="Region 7").sort("priority")["priority"].to_list()
        page.click("#work-table button:text('Next')")
        assert [number(row[0]) for row in rows(page, "work-table")] == own[15:30]
        page.evaluate("dispatchEvent(new Event('beforeprint'))")
        assert [number(row[0]) for row in rows(page, "work-table")] == own
