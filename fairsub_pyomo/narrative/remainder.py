"""Why imbalance remains, in the words of the terminal, the page and the workbook."""

from fairsub_pyomo.checking.remainder import Remainder
from fairsub_pyomo.checking.summary import Summary
from fairsub_pyomo.narrative.terms import counted, empty, listed

_NAMED = 3


def why_imbalance_remains(summary: Summary) -> list[str]:
    """One line for each cause. There are none if the plan leaves no imbalance."""
    rest = summary.remainder
    if rest is None:
        return []
    causes = ["the rules on which type a move may take"]
    causes += ["the make-up of composites"] * rest.in_units
    causes += ["the caps on changes"] * summary.capped
    causes += ["the stock on site"] * summary.keeps_stock
    causes += ["the responses"] * (summary.replan is not None)
    parts = [
        (rest.rules, f"comes from {listed(causes)}."),
        (rest.tolerance, "is allowed by the tolerance."),
        (rest.unproven, "is not proven to be needed: a better plan might mend it."),
        (rest.for_miles, f"is there because the target is {empty(summary)}, not imbalance."),
    ]
    return _uneven(rest) + [f"{part:,} {words}" for part, words in parts if part]


def why_without_bound(rest: Remainder) -> list[str]:
    """The same for a plan that comes with no bound, so that the rules' part is unknown."""
    unknown = f"{rest.unproven:,} comes from the rules, or could be mended by a better plan."
    return _uneven(rest) + [unknown] * (rest.unproven > 0)


def _uneven(rest: Remainder) -> list[str]:
    if not rest.uneven_totals:
        return []
    nodes = list(rest.worst_nodes.items())[:_NAMED]
    worst = [f"{name} ({_excess(excess, rest.in_units)})" for name, excess in nodes]
    differ = "differ by more than composites can make up" if rest.in_units else "differ in total"
    return [
        f"{rest.uneven_totals:,} comes from {counted(rest.uneven_nodes, 'node')} whose arrivals "
        f"and departures {differ}, which no substitution can mend"
        f"{'. The worst are' if rest.uneven_nodes > _NAMED else ':'} {listed(worst)}."
    ]


def _excess(excess: int, in_units: bool) -> str:
    if in_units:
        return f"at least {counted(abs(excess), 'unit')} {'over' if excess > 0 else 'short'}"
    return counted(abs(excess), "more arrival" if excess > 0 else "more departure")
