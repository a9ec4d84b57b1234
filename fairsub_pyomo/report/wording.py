"""How near to optimal a plan is proven to be, in a planner's words."""

from fairsub_pyomo.checking.summary import Summary
from fairsub_pyomo.narrative import terms
from fairsub_pyomo.narrative.plan import percent_up

_VERDICTS = {
    "optimal": "Proven optimal",
    "within_gap": "Proven near to optimal",
    "feasible": "Valid, not proven near to optimal",
    "time_limit": "Valid, stopped at the time limit",
    "interrupted": "Valid, interrupted",
}
_AIMS = {
    "efficient": "the {total}",
    "cost": "the {total}",
    "minimax": "the largest {burden}",
    "leximin": "the largest {burden}, then the next largest, and so on",
    "weighted": "a blend of {counted} and the largest {burden}",
    "gini": "a blend of {counted} and differences in {burden}",
}


def measures(summary: Summary) -> dict[str, str | bool]:
    """What a plan's `total` and `burdens` are counted in."""
    return {
        "total": summary.burden_in.capitalize(),
        "burden": f"Burden ({terms.burden_unit(summary)})",
        "unit": "" if summary.counts_changes else terms.burden_unit(summary),
        "shortest": f"{terms.short(summary)}est",
        "inCost": summary.burden_in == "cost",
        "costs": summary.cost is not None,
        "relative": terms.RELATIVE if summary.weights else "",
        "carried": terms.burden_notes(summary)[-1] if summary.carried else "",
    }


def verdict(summary: Summary) -> str:
    return _VERDICTS[summary.status]


def gap_text(summary: Summary) -> str:
    return percent_up(summary.gap)


def proof(summary: Summary) -> list[str]:
    """One sentence for each bound."""
    claims = [
        terms.imbalance_claim(summary, "lies"),
        *terms.miles_claims(summary),
        *terms.new_changes_claims(summary),
        *_runs_claims(summary),
        f"This plan aims to minimise {_aim(summary)}.",
    ]
    value, bound = terms.number(summary.objective_value), terms.number(summary.objective_bound)
    reached = f"It reaches {value}, and no such plan {terms.rivals(summary)}"
    if summary.gap == 0:
        claims.append(f"{reached} does better.")
    else:
        claims.append(f"{reached} gets below {bound}: a gap of {gap_text(summary)}.")
    if summary.ranks_proven is not None:
        claims.append(terms.ranks_claim(summary))
    rival = "Any such plan" if terms.is_held(summary) else "Any plan"
    if summary.max_burden_bound is not None:
        least = terms.number(summary.max_burden_bound)
        claims.append(f"{rival} as {terms.short(summary)} has a largest burden of {least} or more.")
    if summary.cost_bound is not None:
        claims.append(f"{rival} as fair costs {terms.number(summary.cost_bound)} or more.")
    if summary.changes_bound is not None:
        good = terms.as_good(summary)
        claims.append(f"{rival} {good} has {summary.changes_bound:,} or more changes.")
    return claims + terms.time_claims(summary)


def _runs_claims(summary: Summary) -> list[str]:
    if summary.empty_miles is None:
        return []
    proven = "proven" if summary.empty_miles.status == "optimal" else "not proven"
    return [f"The empty runs before and after are {proven} to be the least for their schedule."]


def _aim(summary: Summary) -> str:
    aim = _AIMS.get(summary.objective, "the {name} objective").format(
        name=summary.objective,
        total=terms.limit_name(summary, "total"),
        counted=summary.burden_in,
        burden="relative " * bool(summary.weights)
        + "cumulative " * bool(summary.carried)
        + "burden",
    )
    for name, value in summary.parameters.items():
        aim += f" ({name} {value:g})" if isinstance(value, float) else f" ({name} {value})"
    if sources := terms.other_caps(summary):
        aim += f", within the caps of {sources}"
    return aim + "".join(
        f", with the {terms.limit_name(summary, name)} held to {terms.number(most)}"
        for name, most in summary.limits.items()
        if name != "tolerance"
    )
