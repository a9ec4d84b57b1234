"""How near to optimal a plan is proven to be, in a planner's words."""

from fairsub_pyomo.narrative import percent_up
from fairsub_pyomo.summary import Summary

_VERDICTS = {
    "optimal": "Proven optimal",
    "within_gap": "Proven near to optimal",
    "feasible": "Valid, not proven near to optimal",
    "time_limit": "Valid, stopped at the time limit",
    "interrupted": "Valid, interrupted",
}
_AIMS = {
    "efficient": "the number of changes",
    "minimax": "the largest burden",
    "weighted": "a blend of changes and the largest burden",
    "gini": "a blend of changes and differences in burden",
}
_LIMITS = {"max_burden": "largest burden", "max_changes": "number of changes"}


def verdict(summary: Summary) -> str:
    return _VERDICTS[summary.status]


def gap_text(summary: Summary) -> str:
    return percent_up(summary.gap)


def proof(summary: Summary) -> list[str]:
    """One sentence for each bound."""
    if summary.imbalance == summary.imbalance_bound:
        claims = [f"No plan leaves less imbalance than {summary.imbalance:,}."]
    else:
        claims = [
            f"The least possible imbalance lies between {summary.imbalance_bound:,} "
            f"and this plan's {summary.imbalance:,}."
        ]
    aim = _AIMS.get(summary.objective, f"the {summary.objective} objective")
    aim += "".join(f" ({name} {value:g})" for name, value in summary.parameters.items())
    aim += "".join(
        f", with the {_LIMITS.get(name, name.replace('_', ' '))} held to {_number(most)}"
        for name, most in summary.limits.items()
    )
    claims.append(f"This plan aims to minimise {aim}.")
    value, bound = _number(summary.objective_value), _number(summary.objective_bound)
    if summary.gap == 0:
        claims.append(f"It reaches {value}, and no such plan at this imbalance does better.")
    else:
        claims.append(
            f"It reaches {value}, and no such plan at this imbalance gets below {bound}: "
            f"a gap of {gap_text(summary)}."
        )
    if summary.changes_bound is not None:
        claims.append(f"Any plan as fair has {summary.changes_bound:,} or more changes.")
    if summary.max_burden_bound is not None:
        least = _number(summary.max_burden_bound)
        claims.append(f"Any plan as short has a largest burden of {least} or more.")
    return claims


def _number(value: float) -> str:
    return f"{value:,.4f}".rstrip("0").rstrip(".")
