"""Empty miles in a planner's words."""

import math
from textwrap import fill

from fairsub_pyomo.checking.mileage import EmptyMilesSummary, Repositioning
from fairsub_pyomo.checking.summary import Summary
from fairsub_pyomo.narrative.plan import WIDTH, printable
from fairsub_pyomo.narrative.terms import distance, empty, percent_up
from fairsub_pyomo.tables.spelling import listing

LEFT_OUT = "Empty miles are left out, as they would slow a run this large. --empty-miles adds them."
_INDENT = 16
_DISTANCES = {
    "coordinates": "great circles between the nodes' coordinates",
    "lanes": "shortest paths over the lanes, each driven either way",
}
_CAUSES = {
    "coordinates": "Some nodes have no coordinates.",
    "lanes": "No path of lanes with known lengths leads from them to a shortage.",
}
_ENDINGS = {
    "optimal": "Each figure is the least driving that its schedule needs as it stands.",
    "feasible": "The {unit} are not proven to be the least.",
    "time_limit": "The time limit was reached before the {unit} were proven to be the least.",
    "interrupted": "The run was interrupted before the {unit} were proven to be the least.",
}


def mileage_sentences(summary: Summary, plan: str = "the plan") -> list[str]:
    """The miles before and after, the saving and any remedy, or why there are no figures."""
    if summary.empty_miles is None:
        return [LEFT_OUT] * summary.miles_left_out
    return saving_sentences(summary.empty_miles, summary.target, plan)


def saving_sentences(
    miles: EmptyMilesSummary, target: str = "imbalance", plan: str = "the plan"
) -> list[str]:
    figures = f"Empty {miles.distance_unit}: {_before_and_after(miles)}."
    return [figures, *_outcome(miles, target, plan)]


def curve_sentences(summary: Summary) -> list[str]:
    """How to read `miles_curve`. There are none if it offers no choice."""
    if len(summary.miles_curve) < 2:
        return []
    advice = (
        f"The last {empty(summary)} can cost many changes. For a shorter list, pick a point and "
        "solve again with its --tolerance. A fairer plan may need more than the fewest changes."
    )
    estimated = any(point.estimated for point in summary.miles_curve)
    return [advice, *["The changes are estimates, from the linear relaxation."] * estimated]


def tolerance_text(tolerance: float) -> str:
    """As it is typed after --tolerance: rounded up, and with no commas."""
    return str(math.ceil(tolerance)) if tolerance >= 100 else f"{tolerance:g}"


def describe_mileage(summary: Summary) -> str:
    """All that a solve says of empty miles, which may be nothing."""
    if summary.empty_miles is None:
        return describe_saving(summary)
    parts = describe_empty_miles(summary.empty_miles, summary.target), describe_curve(summary)
    return "\n\n".join(filter(None, parts))


def describe_saving(summary: Summary, plan: str = "the plan") -> str:
    if (miles := summary.empty_miles) is None:
        return fill(LEFT_OUT, WIDTH, break_on_hyphens=False) * summary.miles_left_out
    return _labelled(_saving(miles, summary.target, plan))


def describe_curve(summary: Summary) -> str:
    if not (advice := curve_sentences(summary)):
        return ""
    rows = [(empty(summary).capitalize(), "Fewest changes", "--tolerance")]
    rows += [
        (distance(point.miles), f"{point.changes:,}", tolerance_text(point.tolerance))
        for point in summary.miles_curve
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    table = ["  ".join(["", *map(str.rjust, row, widths)]) for row in rows]
    return "\n".join([fill(" ".join(advice), WIDTH, break_on_hyphens=False), *table])


def describe_empty_miles(summary: EmptyMilesSummary, target: str = "imbalance") -> str:
    before, after, unit = summary.before, summary.after, summary.distance_unit
    sides = {"Before": before, "After": after}
    rows = [
        *_saving(summary, target, "the plan"),
        ("Units moved", f"{before.units_moved:,} before, {after.units_moved:,} after"),
        ("Distance", _DISTANCES[summary.distance]),
    ]
    if before.units_unreached or after.units_unreached:
        counts = f"{before.units_unreached:,} before, {after.units_unreached:,} after"
        rows.append(("Units unreached", f"{counts}. {_CAUSES[summary.distance]}"))
        rows += [
            ("", f"{name}, these nodes stay out of balance: {listing(side.unreached_nodes)}.")
            for name, side in sides.items()
            if side.unreached_nodes
        ]
    rows.append(("Proof", _ENDINGS[summary.status].format(unit=unit)))
    rows += [
        ("", _gap(name, side)) for name, side in sides.items() if side.miles_bound < side.miles
    ]
    return _labelled(rows)


def _labelled(rows: list[tuple[str, str]]) -> str:
    return "\n".join(
        fill(
            printable(text),
            WIDTH,
            initial_indent=label.ljust(_INDENT),
            subsequent_indent=" " * _INDENT,
            break_on_hyphens=False,
        )
        for label, text in rows
    )


def not_comparable(summary: EmptyMilesSummary) -> str:
    return (
        f"The empty {summary.distance_unit} before and after are not comparable: the units that "
        f"cannot be reached number {summary.before.units_unreached:,} before and "
        f"{summary.after.units_unreached:,} after, and count in neither figure."
    )


def _saving(summary: EmptyMilesSummary, target: str, plan: str) -> list[tuple[str, str]]:
    first = f"Empty {summary.distance_unit}", _before_and_after(summary)
    return [first, *(("", sentence) for sentence in _outcome(summary, target, plan))]


def _before_and_after(summary: EmptyMilesSummary) -> str:
    return f"{distance(summary.before.miles)} before, {distance(summary.after.miles)} after"


def _outcome(summary: EmptyMilesSummary, target: str, plan: str) -> list[str]:
    sentences, unit = [_verdict(summary, plan)], summary.distance_unit
    each, verb = unit.removesuffix("s"), "saves" if summary.miles_saved >= 0 else "adds"
    if summary.money_saved is not None:
        money = f"{abs(summary.money_saved):,.2f}"
        sentences.append(f"At {summary.price_per_mile:g} a {each}, that {verb} {money} in cost.")
    if summary.co2_saved is not None:
        co2 = f"{distance(abs(summary.co2_saved))} kg of CO2"
        sentences.append(f"At {summary.co2_per_mile:g} kg a {each}, that {verb} {co2}.")
    if summary.comparable and summary.after.miles_bound > summary.before.miles:
        remedies = {
            "imbalance": f"--target both finds the fewest empty {unit} at the least imbalance.",
            "both": f"--target miles finds the fewest empty {unit} at any imbalance.",
        }
        sentences += filter(None, [remedies.get(target)])
    return sentences


def _verdict(summary: EmptyMilesSummary, plan: str) -> str:
    before, after, saved = summary.before, summary.after, summary.miles_saved
    miles, subject = f"empty {summary.distance_unit}", plan.capitalize()
    if not summary.comparable:
        return not_comparable(summary)
    share = f" ({abs(saved) / before.miles:.1%})" if before.miles else ""
    # Whole miles are subtracted as they are shown, so that the three figures add up.
    shown = abs(round(before.miles) - round(after.miles)) if abs(saved) >= 100 else abs(saved)
    amount = f"{distance(shown)}{share}"
    if summary.status != "optimal":
        least, most = before.miles_bound - after.miles, before.miles - after.miles_bound
        if least <= 0 <= most:
            return f"The gaps are too wide to say whether {plan} lowers or raises {miles}."
        amount = f"at least {distance(min(abs(least), abs(most)))}"
    if saved == 0:
        return f"{subject} leaves {miles} as they were."
    return f"{subject} {'lowers' if saved > 0 else 'raises'} {miles} by {amount}."


def _gap(name: str, side: Repositioning) -> str:
    gap = percent_up(1 - side.miles_bound / side.miles)
    return f"{name}, no runs get below {distance(side.miles_bound)}: a gap of {gap}."
