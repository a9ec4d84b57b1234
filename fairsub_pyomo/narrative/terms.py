"""The words for what a run counted and what it was held to, shared by the terminal and the page."""

import math

from fairsub_pyomo.checking.summary import Summary

RELATIVE = "Relative means divided by the scheduler's weight or moves, over the mean of all."


def number(value: float) -> str:
    return f"{value:,.4f}".rstrip("0").rstrip(".")


def amount(value: float) -> str:
    """A cost or a measured burden: to two places, unless that would hide most of it."""
    return f"{value:,.2f}" if value >= 1 or value == 0 else f"{value:.3g}"


def distance(miles: float) -> str:
    return f"{miles:,.0f}" if miles >= 100 else f"{miles:.3f}".rstrip("0").rstrip(".")


def empty(summary: Summary) -> str:
    """Empty miles, or empty km."""
    return f"empty {summary.empty_miles.distance_unit if summary.empty_miles else 'miles'}"


def percent_up(gap: float) -> str:
    """Rounded up, so as never to overclaim."""
    return f"{math.ceil(gap * 1e4 - 1e-9) / 100:g}%"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(items: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))


def rows_left_out(skipped: int, filtered: int) -> str:
    """Which rows of the moves the plan does not cover. Empty if it covers them all."""
    reasons = ((skipped, "skipped as invalid"), (filtered, "filtered out"))
    parts = [
        f"{counted(rows, 'row')} {'was' if rows == 1 else 'were'} {reason}"
        for rows, reason in reasons
        if rows
    ]
    if not parts:
        return ""
    they = "It counts" if skipped + filtered == 1 else "They count"
    return f"In the moves table, {' and '.join(parts)}. {they} in no figure here."


def short(summary: Summary) -> str:
    """What a plan with a low total is."""
    return "cheap" if summary.burden_in == "cost" else "short"


def burden_unit(summary: Summary) -> str:
    """What the objective's burdens are counted in."""
    kind = "relative " * bool(summary.weights) + "cumulative " * bool(summary.carried)
    return kind + summary.burden_in


def burden(summary: Summary, value: float) -> str:
    """A burden as the objective counts it."""
    return (
        number(value) if summary.burden_in == "changes" and not summary.weights else amount(value)
    )


def burden_notes(summary: Summary) -> list[str]:
    """What the words of `burden_unit` mean."""
    notes = [RELATIVE] if summary.weights else []
    if summary.carried:
        total = sum(summary.carried.values())
        in_cost = summary.burden_in == "cost"
        borne = f"a cost of {amount(total)}" if in_cost else counted(round(total), "change")
        notes.append(f"Cumulative means with what is carried from earlier weeks: {borne} in all.")
    return notes


def limit_name(summary: Summary, limit: str) -> str:
    """What a key of `limits` caps."""
    largest = "largest burden" if summary.counts_changes else "changes per scheduler"
    total = "total cost" if summary.burden_in == "cost" else "number of changes"
    return {
        "max_changes": "number of changes",
        "max_burden": largest,
        "largest": "largest burden",
        "total": total,
    }.get(limit, limit.replace("_", " "))


def imbalance_claim(summary: Summary, verb: str = "is", plan: str = "this plan") -> str:
    """What is proven of the imbalance."""
    least, own, tolerance = summary.imbalance_bound, summary.imbalance, _tolerance(summary)
    caps = _within(_limits(summary, "these caps"))
    floor = f"No plan{caps} leaves less imbalance than {least:,}."
    if own == least:
        return floor
    if summary.target == "miles":
        return f"The imbalance is not minimised, as the target is {empty(summary)}."
    if own <= least + tolerance:
        return f"{floor} {plan.capitalize()}'s {own:,} is within the tolerance of {tolerance:,}."
    span = f"between {least:,} and {plan}'s {own:,}"
    return f"The least possible imbalance{caps} {verb} {span}."


def miles_claims(summary: Summary, plan: str = "this plan") -> list[str]:
    """What is proven of the empty miles, if they are the target."""
    if summary.miles_bound is None or summary.empty_miles is None:
        return []
    after, tolerance = summary.empty_miles.after, summary.limits.get("tolerance", 0)
    held = {"imbalance": summary.target == "both", "units unreached": after.units_unreached > 0}
    among = " or ".join(name for name, holds in held.items() if holds)
    among = f" with no more {among}" if among else ""
    among += _within(_limits(summary, "these caps"))
    least = distance(summary.miles_bound)
    floor = f"No plan{among} leaves fewer {empty(summary)} than {least}."
    own = f"{plan.capitalize()}'s {distance(after.miles)}"
    if summary.miles_gap:
        beyond = f" beyond the tolerance of {distance(tolerance)}" if tolerance else ""
        return [f"{floor} {own} leave a gap of {percent_up(summary.miles_gap)}{beyond}."]
    if tolerance and distance(after.miles) != least:
        return [f"{floor} {own} are within the tolerance of {distance(tolerance)}."]
    return [floor]


def rivals(summary: Summary) -> str:
    """Which plans the bounds of Stage 2 are for."""
    fewest = " and with no more new changes" * (summary.new_changes_bound is not None)
    return _first_stage_rivals(summary) + fewest


def new_changes_claims(summary: Summary) -> list[str]:
    """What is proven of a re-plan's new changes."""
    if (
        summary.replan is None
        or (least := summary.new_changes_bound) is None
        or not summary.replan.new
    ):
        return []
    among = _first_stage_rivals(summary)
    if least == summary.replan.new:
        return [f"No plan {among} has fewer new changes."]
    return [f"A plan {among} needs at least {counted(least, 'new change')}."]


def _first_stage_rivals(summary: Summary) -> str:
    limits = _limits(summary, "the caps")
    if summary.miles_allowed is not None:
        within = _within({f"{distance(summary.miles_allowed)} {empty(summary)}": True} | limits)
        return f"at this imbalance{within}" if summary.target == "both" else within.lstrip()
    if _tolerance(summary):
        return _within({"the tolerance": True} | limits).lstrip()
    return f"at this imbalance{_within(limits)}"


def time_claims(summary: Summary) -> list[str]:
    """For moves with times, where the plans were not held to the stock."""
    return ["The bounds ignore time."] if summary.stock and not summary.keeps_stock else []


def is_held(summary: Summary) -> bool:
    """Whether `rivals` is other than all plans at this imbalance."""
    limited = summary.capped or summary.keeps_stock or summary.replan is not None
    return limited or summary.seeks_miles or _tolerance(summary) > 0


def other_caps(summary: Summary) -> str:
    """Where the caps come from that `limits` gives no sign of. Empty if there are none."""
    unstated = summary.capped and not summary.limits.keys() & {"max_changes", "max_burden"}
    # A summary.json without `capped_by` can have no other source.
    return " and ".join(summary.capped_by or ["the schedulers table"] * unstated)


def as_good(summary: Summary) -> str:
    """The plans that a bound on the changes is for. Under costs it is the last tie-break."""
    return "as good" if summary.burden_in == "cost" else "as fair"


def ranks_claim(summary: Summary) -> str:
    ranks = f"{summary.ranks_proven} of {len(summary.burdens)}"
    return f"From the largest down, {ranks} burdens are proven to be the least possible."


def _limits(summary: Summary, caps: str) -> dict[str, bool]:
    answered = summary.replan is not None
    return {caps: summary.capped, "the stock": summary.keeps_stock, "the responses": answered}


def _within(limits: dict[str, bool]) -> str:
    held = [name for name, holds in limits.items() if holds]
    return f" within {listed(held)}" if held else ""


def _tolerance(summary: Summary) -> int:
    """That on the imbalance."""
    return 0 if summary.seeks_miles else int(summary.limits.get("tolerance", 0))
