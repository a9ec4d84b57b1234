"""Past weeks, solved, so that their plans can say which switches were needed."""

import logging
import time
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fairsub_pyomo.api import search_for_plan
from fairsub_pyomo.candidates.choice import distinct
from fairsub_pyomo.candidates.pruning import merge_alike
from fairsub_pyomo.core.network import Bools
from fairsub_pyomo.core.plan import Plan
from fairsub_pyomo.errors import FairsubError
from fairsub_pyomo.instance import Instance, with_stock
from fairsub_pyomo.options import Options
from fairsub_pyomo.ranker.need_features import NeedFeatures
from fairsub_pyomo.search.posing import pose
from fairsub_pyomo.solvers import Settings, Solver
from fairsub_pyomo.training.sparse_samples import sparse_samples

logger = logging.getLogger("fairsub_pyomo")

MOST_WEEKS = 13
ENOUGH_SWITCHES = 2_000
"""Once the plans use this many, further weeks teach next to nothing."""
GAP = 0.02
SECONDS_A_WEEK = 60.0
"""No further week is begun after twice this."""
SECONDS_A_SAMPLE = 15.0


@dataclass(frozen=True, eq=False)
class SolvedWeek:
    features: NeedFeatures
    used: Bools
    """Per switch, whether the plan has it."""


def check_solver(name: str) -> None:
    """So that a missing one is refused before any training."""
    with Solver(Settings(name)) as solver:
        solver.check()


def solve_weeks(history: Sequence[Instance], solver: str, seed: int) -> list[SolvedWeek]:
    """The latest weeks whose plans change something, newest first."""
    weeks: list[SolvedWeek] = []
    last_start = time.monotonic() + 2 * SECONDS_A_WEEK
    for number in range(len(history), max(len(history) - MOST_WEEKS, 0), -1):
        enough = sum(week.used.sum() for week in weeks) >= ENOUGH_SWITCHES
        if enough or time.monotonic() > last_start:
            break
        instance = with_stock(history[number - 1], "off", None)
        weeks += _solve(instance, f"instance {number}", solver, seed, SECONDS_A_WEEK)
    return weeks


def solve_samples(instance: Instance, solver: str, seed: int) -> list[SolvedWeek]:
    samples = sparse_samples(instance.network, np.random.default_rng(seed))
    solved = (_solve(each, "a sample of moves", solver, seed, SECONDS_A_SAMPLE) for each in samples)
    return [week for weeks in solved for week in weeks]


def _solve(
    instance: Instance, name: str, solver: str, seed: int, seconds: float
) -> list[SolvedWeek]:
    """The week, unless it has no plan with changes."""
    logger.info("Solving %s, to learn what plans need", name)
    options = Options(objective="efficient", solver=solver, seed=seed, gap=GAP, time_limit=seconds)
    try:
        result = search_for_plan(instance, options, time.monotonic())
    except FairsubError as error:
        logger.warning("Need is learned without %s. %s", name, error)
        return []
    if result.summary.status == "interrupted":
        raise KeyboardInterrupt
    return [_labelled(instance, options, result._plan)] if result.summary.changes else []


def _labelled(instance: Instance, options: Options, plan: Plan) -> SolvedWeek:
    candidates = pose(instance.rulebook, options)
    network, groups, switches = instance.network, candidates.groups, candidates.switches
    types = len(network.equipment_names)
    group = np.empty(len(network.count), np.int64)
    group[groups.members] = np.arange(len(groups.count)).repeat(np.diff(groups.starts))
    keys = group[plan.row] * types + plan.equipment
    if catalogue := candidates.catalogue:
        switches = catalogue.build(distinct(catalogue.keys(switches), keys), with_rows=False)
    merged, place = merge_alike(network, groups, switches)
    used = np.zeros(len(merged), bool)
    used[place[np.isin(switches.group.astype(np.int64) * types + switches.equipment, keys)]] = True
    return SolvedWeek(NeedFeatures(merged), used)
