"""Empty miles in a planner's words."""

from textwrap import fill

from fairsub_pyomo.checking.mileage import EmptyMilesSummary, Repositioning
from fairsub_pyomo.narrative.plan import WIDTH, percent_up, printable
from fairsub_pyomo.tables.spelling import listing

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
    "optimal": "Both figures are proven to be the least.",
    "feasible": "The {unit} are not proven to be the least.",
    "time_limit": "The time limit was reached before the {unit} were proven to be the least.",
    "interrupted": "The run was interrupted before the {unit} were proven to be the least.",
}


def describe_empty_miles(summary: EmptyMilesSummary) -> str:
    before, after, unit = summary.before, summary.after, summary.distance_unit
    sides = {"Before": before, "After": after}
    rows = [
        (f"Empty {unit}", f"{_miles(before.miles)} before, {_miles(after.miles)} after"),
        ("", _verdict(summary)),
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
    return "\n".join(
        fill(
            printable(text),
            WIDTH,
            initial_indent=label.ljust(_INDENT),
            subsequent_indent=" " * _INDENT,
        )
        for label, text in rows
    )


def not_comparable(summary: EmptyMilesSummary) -> str:
    return (
        f"The empty {summary.distance_unit} before and after are not comparable: the units that "
        f"cannot be reached number {summary.before.units_unreached:,} before and "
        f"{summary.after.units_unreached:,} after, and count in neither figure."
    )


def _verdict(summary: EmptyMilesSummary) -> str:
    before, after, saved = summary.before, summary.after, summary.miles_saved
    empty = f"empty {summary.distance_unit}"
    if not summary.comparable:
        return not_comparable(summary)
    share = f" ({abs(saved) / before.miles:.1%})" if before.miles else ""
    # Whole miles are subtracted as they are shown, so that the three figures add up.
    shown = abs(round(before.miles) - round(after.miles)) if abs(saved) >= 100 else abs(saved)
    amount = f"{_miles(shown)}{share}"
    if summary.status != "optimal":
        least, most = before.miles_bound - after.miles, before.miles - after.miles_bound
        if least <= 0 <= most:
            return f"The gaps are too wide to say whether the plan lowers or raises {empty}."
        amount = f"at least {_miles(min(abs(least), abs(most)))}"
    if saved == 0:
        return f"The plan leaves {empty} as they were."
    return f"The plan {'lowers' if saved > 0 else 'raises'} {empty} by {amount}."


def _gap(name: str, side: Repositioning) -> str:
    gap = percent_up(1 - side.miles_bound / side.miles)
    return f"{name}, no runs get below {_miles(side.miles_bound)}: a gap of {gap}."


def _miles(miles: float) -> str:
    return f"{miles:,.0f}" if miles >= 100 else f"{miles:.3f}".rstrip("0").rstrip(".")
