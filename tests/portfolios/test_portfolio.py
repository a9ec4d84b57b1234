import json
import random

import polars as pl
import pytest
from click.testing import CliRunner

from fairsub_pyomo import InputError, portfolio, read_instance, read_summary, solve, verify
from fairsub_pyomo.cli.main import main
from fairsub_pyomo.portfolios.comparison import undominated
from fairsub_pyomo.search.search import Search
from tests.brute_force import Tiny, objective_value, random_tiny


def trade_offs(seed):
    """Round trips that scheduler s0 can mend with one change, or others with two or three."""
    rng = random.Random(seed)
    moves, owner = [], {}
    for k, (length, count) in enumerate(rng.sample([(2, 2), (3, 2), (3, 1), (4, 1)], 2)):
        stops = [f"N{k}{i}" for i in range(length)]
        owner |= {stop: rng.choice(["s1", "s2"]) if i else "s0" for i, stop in enumerate(stops)}
        moves += [
            (stop, stops[(i + 1) % length], "q" if i else "p", count)
            for i, stop in enumerate(stops)
        ]
    moves.append(("N00", "N10", "p", 1))
    moves.append(("N10", "N00", "r", 1))
    return Tiny(moves, owner, {("p", "q"), ("q", "p"), ("p", "r")}, ["p", "q", "r"])


def true_frontier(plans):
    least = min(imbalance for imbalance, _ in plans)
    pairs = {(sum(b), max(b)) for imbalance, b in plans if imbalance == least}
    beaten = {p for p in pairs for q in pairs if q != p and q[0] <= p[0] and q[1] <= p[1]}
    return least, sorted(pairs - beaten)


def frontier(found):
    return found.table.filter("on_frontier").select("changes", "max_burden").rows()


def ladder(count):
    """A triangle run `count` times. A mends a lap with one change, or B and C with one each."""
    moves = [("A", "B", "p", count), ("B", "C", "q", count), ("C", "A", "q", count)]
    return Tiny(moves, {"A": "a", "B": "b", "C": "c"}, {("p", "q"), ("q", "p")}, ["p", "q"])


@pytest.mark.parametrize("method", ["priced", "grouped", "per-move"])
@pytest.mark.parametrize("make", [trade_offs, random_tiny])
@pytest.mark.parametrize("seed", range(3))
def test_the_frontier_equals_brute_force(seed, make, method):
    tiny = make(f"{method}{seed}")
    plans, instance = tiny.plans(), tiny.instance()
    least, expected = true_frontier(plans)
    found = portfolio(instance, method=method, gap=0)
    assert frontier(found) == expected
    figures = found.table.select("changes", "max_burden", "gini").rows()
    assert undominated(figures) == list(range(len(figures)))
    for result in found.plans.values():
        summary = result.summary
        cap = summary.limits.get("max_burden", 99), summary.limits.get("max_changes", 99)
        allowed = [b for i, b in plans if i == least and max(b) <= cap[0] and sum(b) <= cap[1]]
        best = min(objective_value(b, summary.objective, **summary.parameters) for b in allowed)
        assert (summary.status, summary.imbalance) == ("optimal", least)
        assert summary.objective_bound == pytest.approx(best)
        assert verify(instance, result.changes).figures.burdens == summary.burdens


def test_the_made_up_instances_have_a_trade_off():
    sizes = [len(true_frontier(trade_offs(f"priced{seed}").plans())[1]) for seed in range(3)]
    assert max(sizes) > 1


def test_points_that_no_weight_picks_are_found(solver):
    found = portfolio(ladder(12).instance(), solver=solver, gap=0)
    assert frontier(found) == [(12 + k, 12 - k) for k in range(7)]
    assert found.table["price_of_fairness"].to_list() == pytest.approx(
        [k / 12 for k in range(7)], abs=1e-6
    )


def test_a_long_frontier_is_spread_evenly():
    found = portfolio(ladder(140).instance(), alphas=[], omegas=[], gap=0)
    assert frontier(found) == [(140 + k, 140 - k) for k in range(0, 71, 10)]
    fewer = portfolio(ladder(140).instance(), alphas=[], omegas=[], points=3, gap=0)
    assert frontier(fewer) == [(140, 140), (175, 105), (210, 70)]


def test_stage_1_is_solved_once(monkeypatch):
    goals, minimise = [], Search.minimise

    def spy(self, title, goal, *rest, **named):
        goals.append(goal)
        return minimise(self, title, goal, *rest, **named)

    monkeypatch.setattr(Search, "minimise", spy)
    portfolio(ladder(6).instance())
    assert sum(goal.objective is None for goal in goals) == 1 < len(goals)


def test_the_recommendation_has_the_widest_margin():
    found = portfolio(read_instance("examples/tiny"))
    assert frontier(found) == [(9, 7), (10, 5), (12, 4)]
    assert found.plans[found.recommended].summary.changes == 10
    assert "28.6%" in found.reason
    assert "11.1%" in found.reason


def test_nothing_to_change_gives_one_plan():
    found = portfolio(Tiny([("A", "B", "p", 1)], {"A": "s", "B": "t"}, set(), ["p"]).instance())
    assert found.table.select("plan", "changes", "recommended").rows() == [("efficient", 0, True)]


def test_no_time_gives_a_valid_plan_and_says_so():
    found = portfolio(ladder(6).instance(), time_limit=0)
    assert found.table["status"].to_list() == ["time_limit"]
    assert "time limit" in str(found)


@pytest.mark.parametrize(
    "wrong", [{"alphas": [2]}, {"omegas": 0.5}, {"points": 1}, {"objective": "gini"}, {"alpha": 1}]
)
def test_bad_options_are_refused(wrong):
    with pytest.raises(InputError, match=next(iter(wrong)).rstrip("s")):
        portfolio(ladder(1).instance(), **wrong)


def test_the_command_writes_a_folder_per_plan(tmp_path):
    run = CliRunner().invoke(main, ["portfolio", "examples/tiny", "--out", str(tmp_path), "--json"])
    assert run.exit_code == 0, run.output
    table = pl.read_csv(tmp_path / "portfolio.csv")
    assert json.loads(run.stdout) == table.to_dicts()
    for plan, changes in table.select("plan", "changes").rows():
        assert read_summary(tmp_path / plan).changes == changes
        assert verify(read_instance("examples/tiny"), tmp_path / plan).summary_agrees


def test_flights_delta_runs_between_its_proven_ends(data):
    found = portfolio(read_instance(data / "flights-delta"), omegas=[], gap=0)
    points = frontier(found)
    assert (points[0], points[-1]) == ((122, 36), (148, 26))
    assert [largest for _, largest in points] == list(range(36, 25, -1))
    assert set(found.table["status"]) == {"optimal"}


def test_the_efficient_plan_shares_out_what_costs_nothing():
    # Either of two schedulers can mend 60 round trips. Two triangles cost one more change each.
    moves = [("A", "B", "p", 60), ("B", "A", "q", 60)]
    owner = {"A": "a", "B": "b"}
    for k in "12":
        moves += [
            (f"C{k}", f"D{k}", "p", 1),
            (f"D{k}", f"E{k}", "q", 1),
            (f"E{k}", f"C{k}", "q", 1),
        ]
        owner |= {f"C{k}": "a", f"D{k}": "c", f"E{k}": "c"}
    tiny = Tiny(moves, owner, {("p", "q"), ("q", "p")}, ["p", "q"])
    assert frontier(portfolio(tiny.instance(), gap=0)) == [(62, 31), (64, 30)]


def test_common_slips_are_named(tmp_path, caplog):
    instance = read_instance("examples/tiny")
    portfolio(instance, alphas=[], omegas=[], points=2).write(tmp_path)
    with pytest.raises(InputError, match=r"Name one, such as .*efficient"):
        verify(instance, tmp_path)
    with pytest.raises(InputError, match="Expected an Instance"):
        verify("examples/tiny", tmp_path / "efficient")
    with pytest.raises(InputError, match="no option 'objectve'"):
        solve(instance, objectve="minimax")
    solve(instance, omega=0.1).write(tmp_path)
    assert "omega has no effect on the objective weighted" in caplog.text
    assert "efficient, minimax, partial.csv, portfolio.csv" in caplog.text
