"""proof.json: the prices behind each bound. Whatever it holds, the bound worked out is true."""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from fairsub_pyomo.checking.summary import Summary
from fairsub_pyomo.errors import InputError
from fairsub_pyomo.instance import Instance
from fairsub_pyomo.models.goal import ANY_IMBALANCE, Goal, noise
from fairsub_pyomo.models.registry import METRICS
from fairsub_pyomo.options import Options
from fairsub_pyomo.pricing.bound import Prices, best_gain, fixed_part, reduced_costs
from fairsub_pyomo.pricing.burden_cost import burden_cost
from fairsub_pyomo.pricing.unlisted import Unlisted
from fairsub_pyomo.proofs.prices import Grounds, Priced, posed
from fairsub_pyomo.rules.rule import Rule
from fairsub_pyomo.search.measures import Measures
from fairsub_pyomo.search.posing import Candidates

PROOF_FILE = "proof.json"
FORMAT_VERSION = 1

_LABELS = {"imbalance": "the imbalance", "miles": "the empty miles", "objective": "the objective"}


@dataclass(frozen=True)
class CheckedBound:
    name: str
    """`imbalance`, `miles` or `objective`."""
    stated: float
    """The summary's bound."""
    proven: float
    """What the prices alone prove."""

    @property
    def whole(self) -> bool:
        return self.proven >= self.stated - _rounding(self.name, self.stated)

    def __str__(self) -> str:
        bound = f"the bound of {self.stated:,.10g} on {_LABELS[self.name]}"
        if self.whole:
            return f"Prices prove {bound}."
        return (
            f"Prices prove {self.proven:,.10g} of {bound}. The rest rests on the solver's search, "
            "and is not checked."
        )


def proof_text(summary: Summary, grounds: Grounds, priced: Priced) -> str:
    candidates, bounds = priced.candidates, {}
    for name, certificate in priced.certificates.items():
        goal, prices = priced.goals[name], certificate.prices
        entry = {
            "imbalance": None if goal.imbalance >= ANY_IMBALANCE else goal.imbalance,
            "miles": goal.miles if goal.objective else None,
            "scale": float(certificate.scale),
            "limit_price": float(certificate.cost.limit_price),
            "prices": {key: np.asarray(value).tolist() for key, value in vars(prices).items()},
        }
        if candidates.catalogue:
            entry["cells"] = np.asarray(certificate.cells).tolist()
        proven = _proven(name, entry, goal, candidates, summary)
        bounds[name] = {"stated": _stated(summary)[name], "proven": proven, **entry}
    head = {"format_version": FORMAT_VERSION, "relative_to": grounds.options.relative_to}
    return json.dumps(head | {"bounds": bounds}, allow_nan=False) + "\n"


def recheck(
    instance: Instance, summary: Summary, file: Path, rules: Sequence[Rule]
) -> tuple[list[CheckedBound], list[str]]:
    """The bounds that the file's prices prove, and what is wrong with it."""
    checked, problems = [], []
    try:
        proof = json.loads(file.read_bytes())
        if proof["format_version"] != FORMAT_VERSION:
            return [], [f"{file} has a format_version that this release does not read."]
        options = _options(summary, proof["relative_to"], rules)
        candidates = posed(instance, options)
        for name, entry in proof["bounds"].items():
            if name == "objective" and summary.objective not in METRICS:
                continue
            goal = _goal(name, entry, summary, options, candidates.measures)
            stated = _stated(summary)[name]
            proven = _proven(name, entry, goal, candidates, summary)
            if stated != entry["stated"]:
                problems.append(
                    f"{file} is for a bound of {entry['stated']:,.10g} on {_LABELS[name]}, but "
                    f"the summary has {stated:,.10g}."
                )
            elif not proven >= entry["proven"] - noise(proven):
                problems.append(
                    f"{file}: its prices prove {proven:,.10g} for {_LABELS[name]}, and not "
                    f"{entry['proven']:,.10g}."
                )
            checked.append(CheckedBound(name, stated, proven))
    except (OSError, ValueError, KeyError, TypeError, AttributeError, InputError) as error:
        return [], [f"{file} cannot be read, or is not for this instance and plan: {error}"]
    return checked, problems


def _stated(summary: Summary) -> dict[str, float]:
    return {
        "imbalance": summary.imbalance_bound,
        "miles": summary.miles_bound or 0.0,
        "objective": summary.objective_bound,
    }


def _rounding(name: str, bound: float) -> float:
    """A summary gives miles to three decimals."""
    return noise(bound) + 1e-3 * (name == "miles")


def _options(summary: Summary, relative_to: str | None, rules: Sequence[Rule]) -> Options:
    """The problem as the summary states it."""
    known = summary.objective in METRICS
    caps: dict[str, int] = {
        key: int(summary.limits[key])
        for key in ("max_changes", "max_burden")
        if key in summary.limits
    }
    given: dict[str, Any] = {
        "objective": METRICS[summary.objective](**summary.parameters) if known else "efficient",
        "burden": summary.burden_in,
        "carried": summary.carried or {},
        "target": summary.target,
    }
    given |= caps
    return Options(**given, relative_to=relative_to, rules=rules)


def _goal(
    name: str, entry: Mapping[str, Any], summary: Summary, options: Options, measures: Measures
) -> Goal:
    """Only what is held comes from the file, and the plan itself must be within that."""
    goal = Goal(limits=measures.caps)
    if name == "imbalance":
        return goal
    held = ANY_IMBALANCE if entry["imbalance"] is None else int(entry["imbalance"])
    if held < summary.imbalance or (summary.target == "miles") != (held == ANY_IMBALANCE):
        raise ValueError("it is for plans of another imbalance.")
    if name == "miles":
        return replace(goal, imbalance=held, miles=math.inf)
    miles, after = entry["miles"], summary.empty_miles and summary.empty_miles.after
    if miles is not None and (not after or miles < after.miles - after.rounding - noise(miles)):
        raise ValueError("it is for plans with fewer empty miles.")
    return replace(goal, objective=measures.measure(options.metric), imbalance=held, miles=miles)


def _proven(
    name: str, entry: Mapping[str, Any], goal: Goal, candidates: Candidates, summary: Summary
) -> float:
    """The Lagrangian bound, after the prices are moved to the nearest that are allowed."""
    scale, given, switches = float(entry["scale"]), entry["prices"], candidates.switches
    cells = np.asarray(entry["cells"], np.int64) if candidates.catalogue else switches.cells
    if np.any(np.diff(cells, prepend=-1) <= 0):
        raise ValueError("its cells must ascend.")
    if not scale > 0 or not entry["limit_price"] >= 0:
        raise ValueError("its scale and limit_price must be positive.")
    cost = burden_cost(goal, switches.schedulers, scale, entry["limit_price"])
    cell = np.broadcast_to(np.asarray(given["cell"], float), len(cells))
    row = cost.project(np.broadcast_to(np.asarray(given["row"], float), len(cost.offset)).copy())
    rule = np.asarray(0.0 if candidates.catalogue else given["rule"], float)
    rule = np.maximum(np.broadcast_to(rule, len(switches.rows)), 0)
    prices = Prices(np.clip(cell, -scale, scale) if goal.seeks_imbalance else cell, row, rule)
    held = 0.0 if goal.seeks_imbalance else np.abs(cell).max(initial=0) * goal.imbalance
    if goal.miles is not None and (mile := scale if goal.seeks_miles else given["mile"]) > 0:
        potential = np.broadcast_to(np.asarray(given["potential"], float), len(cell)) / mile
        allowed = switches.needed_roads.within_distances(potential)[0]
        prices = replace(prices, potential=mile * allowed, mile=mile)
        held += 0.0 if goal.seeks_miles else mile * goal.miles
    if candidates.catalogue:
        total = Unlisted(candidates.catalogue, switches, cost, prices, cells).least_value()
    else:
        gain = best_gain(
            switches.group, switches.group_count, reduced_costs(switches, cost, prices)
        )
        total = fixed_part(switches, cost, prices) + gain
    bound = goal.round_up((total - held) / scale)
    if goal.seeks_miles and summary.empty_miles:
        after, charge = summary.empty_miles.after, switches.needed_roads.out_of_reach
        bound -= charge * after.units_unreached if after.units_unreached else 0
    return max(float(bound), 0.0)
