"""Accepted changes that run out of stock on their own, also where only some moves are searched."""

from collections import Counter
from functools import cache

import polars as pl
import pytest

from fairsub_pyomo import FairsubError, InputError, Instance, replan
from fairsub_pyomo.search import late_moves
from tests.replanning.rounds_by_hand import Ledger, week_schedule
from tests.replanning.test_brute_force import METHODS, checked_replan, eligible, listed, seeds

OPTIONS = {"objective": "efficient", "gap": 0}


def frame_of(schedule, plan):
    rows = [(move, *schedule.kinds[move], new, n) for (move, new), n in Counter(plan).items()]
    names = ["move_id", "origin", "destination", "from_equipment", "to_equipment", "count"]
    return pl.DataFrame(rows, names, orient="row")


@cache
def half_accepted(seed):
    """A change that needs others is accepted. With an odd seed, those others are refused."""
    for attempt in range(100 * seed, 100 * seed + 100):
        schedule, ledger = week_schedule(attempt), Ledger()
        for plan in sorted(schedule.plans, key=len):
            for change, n in Counter(plan).items():
                if (change,) * n not in schedule.plans:
                    rest = [None, "refuse", None, "refuse-move"][seed % 4]
                    said = dict.fromkeys(plan, rest) | {change: "accept"}
                    responses = ledger.answer(schedule, plan, lambda *c, said=said: said[c])
                    return schedule, frame_of(schedule, plan), responses, ledger
    raise AssertionError("No week has a chain")


@pytest.mark.parametrize("seed", seeds(1, 2))
def test_it_is_mended_whenever_it_can_be(seed):
    options = OPTIONS | {"method": METHODS[seed % 3]}
    result = checked_replan(*half_accepted(seed), reopen=seed % 4 == 2, options=options)
    assert result is None or "runs out" in result.summary.replan.mended[0]


@pytest.mark.parametrize("seed", seeds(1, 2))
def test_a_search_among_some_moves_widens_until_it_is_mended(seed, monkeypatch):
    monkeypatch.setattr(late_moves, "ALL_UP_TO", 0)
    schedule, plan, responses, ledger = half_accepted(seed)
    if not (best := eligible(schedule, ledger, OPTIONS)):
        with pytest.raises(InputError, match="No plan keeps"):
            replan(schedule.instance, plan, responses, **OPTIONS)
        return
    result = replan(schedule.instance, plan, responses, reopen=seed % 4 == 2, **OPTIONS)
    found = listed(result.changes)
    assert found in schedule.plans
    assert ledger.allows(schedule, found)
    assert result.summary.imbalance_bound <= next(iter(best.values())).imbalance
    assert found in best or result.summary.status != "optimal"


def shuttle():
    """One p shuttles all week. If its first trip takes a q, then so must its way back."""
    rows = [(str(k), *("AB", "BA")[k % 2], "p", 2 * k, 2 * k + 1) for k in range(60)]
    day = pl.datetime(2025, 1, 6)
    moves = pl.DataFrame(
        rows,
        ["move_id", "origin", "destination", "equipment", "departure", "arrival"],
        orient="row",
    ).with_columns(**{end: day + pl.duration(hours=end) for end in ("departure", "arrival")})
    instance = Instance(
        moves,
        pl.DataFrame({"node": ["A", "B"], "scheduler": ["east", "west"]}),
        pl.DataFrame({"equipment": ["p"], "substitute": ["q"]}),
        stock=pl.DataFrame({"node": ["A"], "equipment": ["q"], "count": [1]}),
    )
    plan = moves[:1].select("move_id", "origin", "destination", from_equipment="equipment")
    plan = plan.with_columns(to_equipment=pl.lit("q"), count=1)
    return instance, plan, plan.select("move_id", response=pl.lit("accept"))


@pytest.fixture
def large(monkeypatch):
    """The search treats every network as too large to have all its moves."""
    monkeypatch.setattr(late_moves, "ALL_UP_TO", 0)
    monkeypatch.setattr(late_moves, "ALL_IF_NEEDED_UP_TO", 0)


def test_a_large_network_gets_the_moves_before_the_stock_out(large):
    assert listed(replan(*shuttle(), **OPTIONS).changes) == (("0", "q"), ("1", "q"))


def test_some_moves_do_not_prove_that_there_is_no_plan(large, monkeypatch):
    monkeypatch.setattr(late_moves, "BEFORE_SHORTAGE", 0)
    with pytest.raises(FairsubError, match=r"there may be one.*--method grouped"):
        replan(*shuttle(), **OPTIONS)
    assert replan(*shuttle(), method="grouped", **OPTIONS).summary.changes == 2
    monkeypatch.setattr(late_moves, "ALL_IF_NEEDED_UP_TO", 60)
    assert replan(*shuttle(), **OPTIONS).summary.changes == 2
