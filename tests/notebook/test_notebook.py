"""The figures show what the plan's own files say, and names are never markup."""

from collections import Counter
from html import unescape

import polars as pl
import pytest

from fairsub_pyomo import InputError, Instance, portfolio, read_instance, solve

NAME = "<b>A&B</b>"


@pytest.fixture(scope="module")
def plans():
    return portfolio(read_instance("examples/tiny"))


@pytest.fixture(scope="module")
def timed():
    return solve(read_instance("examples/timed"), target="miles")


def trace(figure, name):
    return next(each for each in figure.data if each.name == name)


def by_name(figure, name):
    return dict(zip(figure.layout.yaxis.ticktext, trace(figure, name).x, strict=True))


def test_burdens_and_coordination_count_the_changes(plans):
    owner = dict(pl.read_csv("examples/tiny/nodes.csv").select("node", "scheduler").rows())
    for name, result in plans.plans.items():
        assert by_name(plans.figure("burdens", plan=name), "This plan") == result.summary.burdens
        wanted = Counter()
        for origin, destination, count in result.changes["origin", "destination", "count"].rows():
            wanted[owner[origin], owner[destination]] += count * (
                owner[origin] != owner[destination]
            )
        figure = result.figure("coordination")
        names = list(enumerate(figure.layout.yaxis.ticktext))
        assert (
            Counter({(a, b): figure.data[0].z[i][j] for i, a in names for j, b in names}) == wanted
        )


def test_imbalance_falls_as_the_summary_says(timed):
    ends = timed.summary.imbalance_before, timed.summary.imbalance
    for by in ("node", "equipment"):
        assert tuple(sum(each.x) for each in timed.figure("imbalance", by=by).data) == ends
    for by in ("network", "schedulers"):
        (line,) = timed.figure("partial", by=by).data
        assert (line.y[0], line.y[-1]) == ends


def test_the_frontier_and_the_sweeps_are_the_table_s(plans):
    table, line = plans.table, trace(plans.figure("frontier"), "Frontier")
    best = table.filter("on_frontier")["changes", "max_burden"].rows()
    assert len(best) > 1
    assert list(zip(line.x, line.y, strict=True)) == best
    total, largest = plans.figure("sweep").data
    assert (total.y[0], largest.y[0]) == (0, 0)
    assert largest.y[-1] == pytest.approx(-table["burden_cut"].max(), abs=1e-6)
    first = next(iter(plans.plans.values())).summary
    shares = {band.name: band.y[0] for band in plans.figure("shares", weight="omega").data}
    assert shares == pytest.approx({s: own / first.changes for s, own in first.burdens.items()})


def test_stock_follows_the_revised_schedule(timed):
    after = timed.schedule()
    for node in after["origin"].unique():
        for kind in pl.read_csv("examples/timed/moves.csv")["equipment"].unique():
            own, events = after.filter(pl.col("equipment").cast(str) == kind), Counter()
            events.update(own.filter(destination=node)["arrival"])
            events.subtract(own.filter(origin=node)["departure"])
            line = trace(timed.figure("stock", node=node, equipment=kind), "After")
            for moment, level in list(zip(line.x, line.y, strict=True))[1:]:
                assert level - line.y[0] == sum(n for when, n in events.items() if when <= moment)


def test_the_map_and_the_curve_show_the_runs(timed):
    _, runs = (each for each in timed.figure("map").data if each.name == "Empty run")
    wanted = timed.runs.group_by("origin", "destination").agg(pl.sum("count")).rows()
    assert set(filter(None, runs.hovertext)) == {f"{o} → {d}: {n}" for o, d, n in wanted} != set()
    curve, own = timed.figure("miles_curve").data
    assert min(curve.y) == pytest.approx(own.y[0])


@pytest.mark.parametrize("other", ["van", "pup"], ids=["no changes", "a change"])
def test_names_are_escaped_in_every_table_and_figure(other):
    moves = {"origin": [NAME, "007"], "destination": ["007", NAME], "equipment": ["van", other]}
    moves |= {"departure": ["06:00", "09:00"], "arrival": ["08:00", "11:00"]}
    nodes = {"node": [NAME, "007"], "scheduler": [NAME, "S"], "latitude": [40.0, 41.0]}
    plans = portfolio(
        Instance(pl.DataFrame(moves), pl.DataFrame(nodes | {"longitude": [9.0, 9.5]}))
    )
    result = plans.plans[plans.recommended]
    assert NAME in unescape(result._repr_html_())
    assert {"stock", "map", "shares"} <= set(plans.figure_names)
    figures = [str(plans.figure(name).to_dict()) for name in plans.figure_names]
    assert not any("A&B" in text for text in [*figures, result._repr_html_(), plans._repr_html_()])


def test_a_portfolio_s_table_has_a_row_for_each_plan(plans):
    html = plans._repr_html_()
    assert html.count("<tr>") == len(plans.plans) + 1
    assert f"<td>{plans.recommended} *</td>" in html


@pytest.mark.parametrize(
    ("name", "choices", "words"),
    [
        ("burden", {}, "Choose one of: burdens"),
        ("frontier", {}, "needs a portfolio"),
        ("stock", {"node": "Chicgo"}, "Try 'Chicago'"),
        ("stock", {"type": "van"}, "It takes node and equipment"),
        ("imbalance", {"by": "lane"}, "node, equipment"),
    ],
)
def test_a_figure_that_cannot_be_drawn_says_why(timed, name, choices, words):
    with pytest.raises(InputError, match=words):
        timed.figure(name, **choices)
