"""The map, the empty miles and their curve, against figures worked out by hand."""

import math
from collections import Counter
from dataclasses import replace

import numpy as np
import polars as pl
import pytest

from fairsub_pyomo import Instance, portfolio, solve
from fairsub_pyomo.checking.mileage import MilesPoint
from fairsub_pyomo.report.page import render_page
from fairsub_pyomo.report.places import Places, map_content, node_places
from fairsub_pyomo.results.result import shown_plan
from tests.report.large import large_portfolio
from tests.report.reading import number, plotted, point_at, rows, texts

DEGREE = 3958.76 * math.pi / 180
"""In miles. The nodes stand on the equator, across the date line: 0, 1, 3 and 6 degrees east."""
A, B, C, D = "<b>A</b>", "B", "C", "D"
NODES = {
    "node": [A, B, C, D],
    "scheduler": ["West", "West", "East", "East"],
    "latitude": ["0", "0", "0", "0"],
    "longitude": ["178", "179", "-179", "-176"],
}
# One change closes the round trip of A and B. The two vans sent from C to D must come back empty.
MOVES = [(A, B, "van"), (B, A, "reefer"), (C, D, "van"), (C, D, "van")]


def instance(moves=MOVES, **nodes):
    table = pl.DataFrame(moves, ["origin", "destination", "equipment"], orient="row")
    return Instance(table, pl.DataFrame(NODES | nodes))


def marks(page, when, name):
    script = "(chart, name) => chart.data.find(trace => trace.name === name).hovertext"
    return sorted(page.eval_on_selector(f"#map-{when}", script, name))


def totals(page, when):
    return texts(page, f"#map-{when}-text li")


@pytest.fixture(scope="module")
def result():
    return solve(instance(), target="miles", price_per_mile=2, co2_per_mile=1.5)


@pytest.fixture(scope="module")
def page(opened, result, tmp_path_factory):
    out = tmp_path_factory.mktemp("map")
    result.write(out, report=True)
    with opened(out / "report.html") as page:
        yield page


def test_the_overview_gives_the_miles_the_saving_and_the_proof(page):
    assert number(page.inner_text("#figure-miles")) == round(6 * DEGREE) == 415
    assert f"from {8 * DEGREE:.0f}: 25% less" in page.inner_text("#figures")
    assert f"saves {2 * 2 * DEGREE:.2f} in cost" in page.inner_text("#mileage")
    assert f"saves {1.5 * 2 * DEGREE:.0f} kg of CO2" in page.inner_text("#mileage")
    assert "No plan leaves fewer empty miles than 415." in page.inner_text("#proof")


def test_the_map_shows_each_layer_by_type_and_scheduler(page):
    a = "&lt;b&gt;A&lt;/b&gt;"
    vans = "D → C<br>2 empty units, 415 miles<br>van: 2"
    assert marks(page, "before", "Empty run") == [
        f"{a} → B<br>1 empty unit, 69.09 miles<br>reefer: 1",
        f"B → {a}<br>1 empty unit, 69.09 miles<br>van: 1",
        vans,
    ]
    assert marks(page, "after", "Empty run") == [vans]
    assert marks(page, "after", "Surplus") == ["D (East)<br>Surplus 2, shortage 0"]
    assert marks(page, "after", "Shortage") == ["C (East)<br>Surplus 0, shortage 2"]
    assert [len(marks(page, when, "Changed lane")) for when in ("before", "after")] == [0, 1]
    assert totals(page, "before") == ["Imbalance: 8 at 4 nodes.", "Empty miles: 553 on 3 lanes."]

    page.select_option("#map-unit", label="reefer")
    assert marks(page, "before", "Surplus") == [f"{a} (West)<br>Surplus 1, shortage 0"]
    assert totals(page, "before") == ["Imbalance: 2 at 2 nodes.", "Empty miles: 69.09 on 1 lane."]
    assert totals(page, "after")[2] == "Changes: 1 on 1 lane."
    page.select_option("#map-unit", "all")
    page.select_option("#map-scheduler", label="East")
    assert marks(page, "before", "Empty run") == [vans]
    assert marks(page, "after", "Changed lane") == []
    page.click("#map-home")
    assert texts(page, "#map-before .textpoint")[1].strip() == B
    page.uncheck("#map-runs")
    assert marks(page, "before", "Empty run") == []
    page.check("#map-runs")
    page.select_option("#map-scheduler", "all")


def test_the_scale_bar_measures_the_map_across_the_date_line_and_zoom_moves_both(page):
    def bar(when):
        miles = number(texts(page, f"#map-{when} .annotation-text")[0].removesuffix(" miles"))
        return miles, page.eval_on_selector(
            f"#map-{when} .shapelayer path", "p => p.getBBox().width"
        )

    dots = "#map-before .scatterlayer .trace:has(.textpoint) .point"
    x, y = point_at(page, dots)
    across = [dot.bounding_box()["x"] for dot in page.locator(dots).all()]
    miles, pixels = bar("before")
    measured = (np.array(across) - across[0]) * miles / pixels
    assert measured == pytest.approx(DEGREE * np.array([0, 1, 3, 6]), abs=1)

    page.mouse.move(x - 15, y - 60)
    page.mouse.down()
    page.mouse.move(x + 110, y + 60, steps=3)
    page.mouse.up()
    page.wait_for_selector("#map-home:enabled")
    assert bar("after") == bar("before") and bar("after")[0] < miles
    assert totals(page, "before")[0] == "Imbalance: 8 at 4 nodes. Drawn: 2, with 50% of that."
    page.click("#map-home")
    assert bar("after") == (miles, pixels)


def test_each_scheduler_has_their_empty_runs(page):
    page.select_option("#scheduler", label="East (0 changes)")
    assert rows(page, "runs-table") == [[D, C, "van", "2", "207", "415", "East"]]
    page.select_option("#scheduler", label="West (1 change)")
    assert (rows(page, "runs-table"), page.inner_text("#runs-text")) == ([], "There are none.")


def test_a_degree_east_is_half_a_degree_north_at_latitude_60():
    found = map_content(Places(np.array([[59, 10], [61, 14], [np.nan, 3]]), "km"))
    assert found["x"] == found["y"] == [-111.195, 111.195, None]


def test_the_curve_marks_the_plan_and_a_rise_names_the_flag(opened, result, tmp_path):
    shown = shown_plan(result)
    miles = shown.summary.empty_miles
    risen = replace(miles, before=miles.after, after=miles.before, miles_saved=-miles.miles_saved)
    curve = [
        MilesPoint(miles=400, changes=9, tolerance=0, estimated=True),
        MilesPoint(miles=1600.5, changes=0, tolerance=1200.5, estimated=True),
    ]
    summary = replace(shown.summary, target="imbalance", empty_miles=risen, miles_curve=curve)
    file = tmp_path / "report.html"
    text = render_page(instance().network, {"efficient": replace(shown, summary=summary)})
    file.write_text(text, encoding="utf-8")
    with opened(file) as page:
        assert "--target both" in page.inner_text("#mileage.warning")
        assert "from 415: 33.3% more" in page.inner_text("#figures")
        assert plotted(page, "curve-chart", "x") == [[9, 0], [1]]
        assert plotted(page, "curve-chart", "y") == [
            [400, 1600.5],
            [pytest.approx(8 * DEGREE, 1e-4)],
        ]
        assert texts(page, "#curve-chart .textpoint") == ["0", "1201"]
        assert rows(page, "curve-table") == [["0", "400", "about 9"], ["1201", "1,601", "about 0"]]
        assert "estimates" in page.inner_text("#curve-text")
        assert page.locator("#map").count() == 0


def test_a_portfolio_lists_the_miles_and_names_nodes_with_no_position(opened, tmp_path):
    blank = instance(latitude=["0", "0", "0", None])
    portfolio(blank, price_per_mile=2).write(tmp_path)
    with opened(tmp_path / "report.html") as page:
        titles = ["Empty miles before", "Empty miles after", "Units unreached", "Money saved"]
        assert texts(page, "#plans th")[1:6] == [*titles, "Changes"]
        assert [row[1:5] for row in rows(page, "plans")] == [["138", "0", "2", "276.37"]]
        assert "2 units out of reach" in page.inner_text("#figures")
        assert page.inner_text("#map-unplaced").endswith(": D.")
        assert totals(page, "after")[0] == "Imbalance: 4 at 2 nodes. Drawn: 1, with 50% of that."


def test_bad_coordinates_cost_the_map_and_not_the_page(opened, tmp_path):
    solve(instance(latitude=["0", "0", "<i>north", "0"])).write(tmp_path, report=True)
    with opened(tmp_path / "report.html") as page:
        assert "<i>north" in page.inner_text("#map-fault")
        assert (page.inner_text("#figure-imbalance"), page.locator("#map").count()) == ("4", 0)


def test_doubts_about_coordinates_go_to_the_map_and_are_not_logged_again(caplog):
    moves = pl.DataFrame({"origin": [A], "destination": [B], "equipment": ["van"]})
    unused = Instance(moves, pl.DataFrame(NODES | {"latitude": ["0", "0", "0", "north"]}))
    caplog.clear()
    (doubt,) = map_content(node_places(unused))["doubts"]
    assert "latitude is faulty" in doubt and caplog.messages == []


def test_a_crowded_map_draws_the_heaviest_lanes_and_says_so(opened, tmp_path):
    network, plans, _ = large_portfolio(1, 600, nodes=20, schedulers=4)
    degrees = np.random.default_rng(0).uniform(30, 45, (20, 2))
    file = tmp_path / "report.html"
    file.write_text(render_page(network, plans, places=Places(degrees)), encoding="utf-8")
    changes = plans["efficient"].changes
    lanes = Counter(changes.select("origin", "destination").iter_rows())
    top = [count for _, count in lanes.most_common(50)]
    with opened(file) as page:
        drawn = [
            int(mark.split("<br>")[1].split()[0]) for mark in marks(page, "after", "Changed lane")
        ]
        assert sorted(drawn, reverse=True) == top
        share = f"{round(sum(top) / 6, 1):g}%"
        said = f"Changes: 600 on {len(lanes)} lanes. Drawn: 50, with {share} of that."
        assert totals(page, "after")[1:] == [said]
        assert not page.is_visible("#map-runs")
        page.select_option("#map-scheduler", label="Region 1")
        own = changes.filter(scheduler="Region 1").select("origin", "destination").n_unique()
        assert len(marks(page, "after", "Changed lane")) == min(own, 50)
