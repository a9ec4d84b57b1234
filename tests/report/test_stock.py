"""The stock on the page, against a count of the moves before and after the changes."""

from collections import Counter
from datetime import datetime, timedelta
from itertools import product
from pathlib import Path

import numpy as np
import polars as pl
import pytest

from fairsub_pyomo import Instance, portfolio, read_instance, solve
from fairsub_pyomo.core.steps import Steps
from fairsub_pyomo.report import stock
from tests.report.reading import all_rows, plotted, point_at, texts

NODES, UNITS = ["<b>A</b>", "B", "C"], ["big", "small"]
HOLDS = {"big": {"big": 1}, "small": {"small": 1}, "pair": {"small": 2}}
MONDAY, TURNAROUND = datetime(2025, 1, 6), timedelta(minutes=30)


@pytest.fixture(scope="module")
def moves():
    """With equal times, self-loops, counts and a composite."""
    rng, size = np.random.default_rng(9), 90
    leaves = [MONDAY + timedelta(hours=int(hour)) for hour in rng.integers(60, size=size)]
    return pl.DataFrame(
        {
            "move_id": [f"m{k}" for k in rng.permutation(size)],
            "origin": rng.choice(NODES, size),
            "destination": rng.choice(NODES, size),
            "equipment": rng.choice(list(HOLDS), size),
            "count": rng.integers(1, 3, size),
            "departure": leaves,
            "arrival": [each + timedelta(minutes=90) for each in leaves],
        }
    )


@pytest.fixture(scope="module")
def instance(moves):
    composites = pl.DataFrame({"equipment": ["pair"], "unit": ["small"], "quantity": [2]})
    nodes = pl.DataFrame({"node": NODES, "scheduler": ["North", "East", "South"]})
    return Instance(moves, nodes, composites=composites)


def events(moves, changes, node, unit):
    """What the cell gains at each instant: as planned, and from each changed move."""
    planned, changed = Counter(), {}
    for move in moves.iter_rows(named=True):
        held = HOLDS[move["equipment"]].get(unit, 0)
        own = changes.filter(move_id=move["move_id"]).select("to_equipment", "count").rows()
        more = [(HOLDS[new].get(unit, 0) - held) * count for new, count in own]
        ends = [("origin", move["departure"], -1), ("destination", move["arrival"] + TURNAROUND, 1)]
        for end, time, sign in ends:
            if move[end] == node:
                planned[time] += sign * held * move["count"]
                if any(more):
                    changed.setdefault(time, {})[move["move_id"]] = sign * sum(more)
    return planned, changed


def recount(moves, changes, node, unit):
    """The stock at every hour before and after the changes, and the moves changed at each."""
    planned, changed = events(moves, changes, node, unit)
    hours = [MONDAY + timedelta(hours=hour) for hour in range(-1, 64)]
    before = np.cumsum([planned[hour] for hour in hours])
    before -= before.min()
    after = before + np.cumsum([sum(changed.get(hour, {}).values()) for hour in hours])
    return [str(hour) for hour in hours], before, after, changed


def charted(page, node, unit, hours):
    page.select_option("#stock-node", label=node)
    page.select_option("#stock-unit", label=unit)
    x, y, hover = (plotted(page, "stock-chart", key) for key in ("x", "y", "hovertext"))
    at = [np.array(y[k])[(np.searchsorted(x[k], hours, "right") - 1).clip(0)] for k in (1, 2)]
    marks = zip(x[3] + x[4], y[3] + y[4], hover[3] + hover[4], strict=True)
    return *at, {time: (level, text) for time, level, text in marks}


@pytest.fixture(scope="module")
def plans(instance):
    return portfolio(instance, alphas=[], omegas=[], points=2, turnaround=30)


@pytest.mark.parametrize("most", [stock.MOST_STEPS, 12])
def test_every_chart_agrees_with_a_recount(opened, moves, plans, tmp_path, monkeypatch, most):
    monkeypatch.setattr(stock, "MOST_STEPS", most)
    plans.write(tmp_path)
    assert len(plans.plans) > 1
    with opened(tmp_path / "report.html") as page:
        lost = 0
        for name, result in plans.plans.items():
            page.select_option("#plan", name)
            short = sum(-min(int(row[5]), 0) for row in all_rows(page, "stock-table"))
            assert short == result.summary.stock.short
            for node, unit in product(NODES, UNITS):
                hours, before, after, changed = recount(moves, result.changes, node, unit)
                *lines, marks = charted(page, node, unit, hours)
                thinned = page.is_visible("#stock-thinned")
                for line, true in zip(lines, (before, after), strict=True):
                    assert (line.min(), line[0], line[-1]) == (true.min(), true[0], true[-1])
                    assert (line <= true).all() if thinned else (line == true).all()
                    lost += (line < true).sum()
                assert marks.keys() == set(map(str, changed))
                for time, names in changed.items():
                    level, text = marks[str(time)]
                    assert level == after[hours.index(str(time))]
                    assert all(f"move {move} " in text for move in names)
                assert ("runs out" in page.inner_text("#stock-text")) == (after.min() < 0)
        assert (lost > 0) == (most == 12)


def test_thinning_keeps_the_lows_between_any_changes():
    rng, span = np.random.default_rng(0), 500
    steps = Steps.of(rng.integers(8 * span, size=2000), rng.integers(-3, 4, 2000), span)
    changed = rng.integers(8 * span, size=20)
    thin = stock.thinned(steps, changed, 40)
    assert len(thin.key) <= 40 + 8 + 2 * 20
    edges = np.union1d(changed, np.arange(9) * span)
    assert (thin.lowest(edges[:-1], edges[1:]) == steps.lowest(edges[:-1], edges[1:])).all()


def undated():
    """Balance needs `late` to be big, but B's only big unit comes on the next day."""
    rows = [
        ("late", "B", "A", "small", "08:00", "09:00", "big;small"),
        ("night", "A", "B", "big", "23:00", "01:00", "big"),
    ]
    names = ["move_id", "origin", "destination", "equipment", "departure", "arrival", "allowed"]
    return Instance(pl.DataFrame(rows, names, orient="row"))


def test_the_page_opens_on_the_stock_out_and_names_its_move(opened, tmp_path):
    solve(undated()).write(tmp_path, report=True)
    with opened(tmp_path / "report.html") as page:
        assert "cannot be run as it stands: 1 unit" in page.inner_text("#runnable.warning")
        assert "The bounds ignore time." in page.inner_text("#proof")
        assert page.inner_text("#stock-chart-title") == "big at B"
        assert min(plotted(page, "stock-chart", "y")[0]) == -1
        assert "Not on site" in texts(page, "#stock-chart .legendtext")
        assert {tick[5:] for tick in texts(page, "#stock-chart .xtick")} == {"Day 1", "Day 2"}
        point_at(page, "#stock-chart .scatterlayer .point")
        hover = page.wait_for_selector("#stock-chart .hovertext").text_content()
        assert "Day 1 08:00" in hover
        assert "move late to A, big instead of small" in hover


def test_a_plan_that_keeps_the_stock_can_be_run(opened, tmp_path):
    solve(undated(), stock="planned").write(tmp_path, report=True)
    with opened(tmp_path / "report.html") as page:
        assert "The plan can be run" in page.inner_text("#runnable:not(.warning)")
        assert "ignore time" not in page.inner_text("#proof")
        assert "Not on site" not in texts(page, "#stock-chart .legendtext")


def test_without_times_there_is_no_stock(opened, tmp_path):
    tiny = read_instance(Path(__file__).parents[2] / "examples" / "tiny")
    solve(tiny).write(tmp_path, report=True)
    with opened(tmp_path / "report.html") as page:
        assert page.locator("#stock, [href='#stock']").count() == 0
        assert page.is_hidden("#runnable")
        assert "nothing checks that equipment is on site" in page.inner_text("footer")
