"""What to advise when a column is missing. A column is suggested only if every word of its name
and its values fit the role, since a wrong suggestion gives a plan to the wrong problem."""

import re
import shlex
from collections.abc import Iterable, Mapping, Sequence
from difflib import SequenceMatcher
from itertools import product

import polars as pl

from fairsub_pyomo.tables.spelling import header_key, listing, trimmed

SAMPLE_ROWS = 1000
"""How many rows' values are weighed."""

Values = Mapping[str, Sequence[str]]
"""For each column, its cells that are not blank."""

_ID = "(?:id|code|name|iata|icao|nr|no|number)"
_PLACE = "(?:node|station|site|depot|location|airport|terminal|hub|port|yard|stop|facility)"
_FROM = "(?:origin|orig|from|source|src|pickup|pu|loading)"
_TO = "(?:destination|dest|dst|to|target|delivery|dropoff|do|unloading)"
_START, _END = "(?:departure|depart|dep|start)", "(?:arrival|arrive|arr|end)"
_VEHICLE = (
    "(?:equipment|equip|eqp|vehicle|veh|trailer|truck|locomotive|loco|aircraft|ac|plane|fleet"
    "|resource|container|wagon|rideable|bike|car|bus|vessel|ship)"
)
_PLANNED = "(?:planned|scheduled|sched|crs|required|req|assigned)?"
_WHEN = "(?:date|time|timestamp|at|utc|local)"
_NAMES = {
    "origin": (
        f"{_FROM}{_PLACE}?{_ID}?|{_START}(?:{_PLACE}{_ID}?|{_ID})|{_PLACE}{_FROM}",
        f"{_START}|(?:{_FROM}|{_START})city{_ID}?",
    ),
    "destination": (
        f"{_TO}{_PLACE}?{_ID}?|{_END}(?:{_PLACE}{_ID}?|{_ID})|{_PLACE}{_TO}",
        f"{_END}|(?:{_TO}|{_END})city{_ID}?",
    ),
    "equipment": (
        f"{_PLANNED}(?:{_VEHICLE}type{_ID}?|typeof{_VEHICLE})",
        f"{_PLANNED}(?:{_VEHICLE}(?:model|class|kind)|equip(?:ment)?(?:code)?)",
        f"{_PLANNED}{_VEHICLE}{_PLANNED}",
        f"{_PLANNED}type",
        f"{_VEHICLE}(?:group|family|category)",
    ),
    "node": (f"{_PLACE}{_ID}?", "id|code|name|iata|icao"),
    "scheduler": (
        f"(?:scheduler|planner|owner|desk){_ID}?",
        f"(?:region|area|team|district){_ID}?",
    ),
    "substitute": (
        f"(?:subst[a-z]*|replace(?:ment|dby)?|alternat(?:e|ive)|to){_VEHICLE}?(?:type)?",
    ),
    "unit": ("(?:unit|part|component|piece)(?:type)?",),
    "quantity": ("qty|count|number|units",),
    "capacity": ("(?:max)?(?:cap|capacity|cube|payload|volume|seats)",),
    "volume": ("vol|load|cube|weight|passengers",),
    "miles": ("(?:trip|route)?(?:miles?|mileage|dist|distance)(?:mi|miles)?",),
    "cost": ("(?:change)?(?:cost|price|penalty)",),
    "weight": ("size|share|staff",),
    "max_changes": ("(?:max|cap|limit)(?:changes)?",),
    "departure": (f"{_PLANNED}(?:{_START}|started|pickup){_WHEN}*|std|etd", f"{_WHEN}+"),
    "arrival": (f"{_PLANNED}(?:{_END}|ended|delivery|dropoff){_WHEN}*|sta|eta",),
    "date": (f"(?:{_START}|flight|fl|service|trip)?(?:date|day)",),
}
"""For each role, patterns for a whole column name, the likeliest first."""
_ENDS = ("origin", "destination")
_AMOUNTS = ("quantity", "capacity", "volume", "miles", "cost", "weight", "max_changes", "count")
_TIMES = ("departure", "arrival", "date")
_NUMBER = r"[-+$€£]?\d[\d.,' ]*"
_TIME = r"(?:.*\D)?\d\d?:\d\d.*|\d+[-/]\d\d?[-/]\d+|\d\d?\.\d\d?\.\d+"
_REPEATS_SHOW = 50  # In this many rows, types repeat.


def missing_remedy(
    roles: Sequence[str],
    columns: Mapping[str, str] | None,
    header: Mapping[str, str],
    sample: pl.DataFrame,
    note: str = "",
    *,
    header_is_row: bool,
) -> str:
    """What to do about missing `roles`. `columns` is None where none can be named.

    `header_is_row` says that the header was taken from a line of the file, and may be data.
    """
    values = _values(header, sample)
    advice = ["Add it."] if columns is None else []
    if header_is_row and _seems_to_be_data(values):
        flag = "use --no-header and name the columns by number, or " * (_ENDS[0] in roles)
        advice.append(f"If those are values, {flag}add a header line above them.")
    advice.append(note)
    if columns is not None:
        found = _suggest(roles, columns, values)
        if unknown := [role for role in roles if role not in found]:
            flags = " ".join(_flag(role, "NAME") for role in unknown)
            advice.append(f"Say which column is meant with {flags}.")
        if found:
            flags = " ".join(_flag(role, found[role]) for role in roles if role in found)
            advice.append(f"{'For the rest' if unknown else 'To name columns'}, try: {flags}")
    return " ".join(filter(None, advice))


def column_flags(role: str, names: Iterable[str]) -> str:
    """A `--column` flag for each of `names`, as alternatives."""
    return " or ".join(_flag(role, name) for name in names)


def columns_of_each(headers: Mapping[str, Iterable[str]]) -> str:
    """A sentence for each sheet or file, to follow another."""
    return "".join(
        f" {name!r} has the columns {listing(filter(None, map(trimmed, header)), 12)}."
        for name, header in headers.items()
    )


def _flag(role: str, name: str) -> str:
    return f"--column {shlex.quote(f'{role}={name}')}"


def _values(header: Mapping[str, str], sample: pl.DataFrame) -> Values:
    values: dict[str, list[str]] = {}
    for name, text in header.items():
        cells = sample[name].drop_nulls().to_list() if name in sample else []
        if (text := trimmed(text)) and text.isprintable() and not values.get(text):
            values[text] = [cell for each in cells if (cell := trimmed(str(each))[:80])]
    return values


def _seems_to_be_data(values: Values) -> bool:
    """Most names in the header recur in other columns, or none is one that a role goes by."""
    cells = {cell for name, column in values.items() for cell in column if cell != name}
    known = any(_likeness(role, name, role) for role in _NAMES for name in values)
    return bool(values) and (not known or len(cells.intersection(values)) > len(values) / 2)


def _suggest(roles: Sequence[str], columns: Mapping[str, str], values: Values) -> dict[str, str]:
    """A column for each role that has one clearly best, and no column twice."""
    taken = {header_key(columns.get(role, role)) for role in {*_NAMES, *columns} - {*roles}}
    free = {name: cells for name, cells in values.items() if header_key(name) not in taken}
    found = _suggest_ends(roles, columns, values) if {*_ENDS} & {*roles} else {}
    for role in [role for role in roles if role not in _ENDS]:
        fits = _fitting(role, columns, {n: v for n, v in free.items() if n not in found.values()})
        best = [name for name in fits if fits[name] == max(fits.values())]
        if len(best) == 1:
            found[role] = best[0]
    return found


def _suggest_ends(
    roles: Sequence[str], columns: Mapping[str, str], values: Values
) -> dict[str, str]:
    """Origins and destinations must name nodes the same way, so they are chosen as a pair."""
    origins, destinations = (
        _fitting(end, columns, values)
        if end in roles
        else {name: 1 for name in values if header_key(name) == header_key(columns.get(end, end))}
        for end in _ENDS
    )
    merits = {}
    for origin, destination in product(origins, destinations):
        first, second = values[origin], values[destination]
        shared = len({*first} & {*second})
        if origin != destination and (
            shared or _mostly(_NUMBER, first) == _mostly(_NUMBER, second)
        ):
            likeness = origins[origin] + destinations[destination]
            merits[origin, destination] = (shared > 0, likeness, shared)
    if merits:
        return dict(zip(_ENDS, max(merits, key=merits.__getitem__), strict=True))
    alone = {end: [*fits] for end, fits in zip(_ENDS, (origins, destinations), strict=True) if fits}
    return {end: names[0] for end, names in alone.items() if len(alone) == len(names) == 1}


def _fitting(role: str, columns: Mapping[str, str], values: Values) -> dict[str, int]:
    """The columns that could play `role`, and how like it their names are."""
    has_rows = any(values.values())
    return {
        name: likeness
        for name, cells in values.items()
        if (likeness := _likeness(role, name, columns.get(role, role)))
        and (_values_fit(role, name, cells) or not has_rows)
    }


def _likeness(role: str, name: str, sought: str) -> int:
    """Highest for a misspelling of the name that was `sought`, and 0 for an unrelated name."""
    key, sought = re.sub(r"[\W_]", "", header_key(name))[:60], header_key(sought)
    patterns = _NAMES.get(role, ())
    misspelt = abs(len(key) - len(sought)) < 2 and SequenceMatcher(None, key, sought).ratio() > 0.8
    if misspelt or key == header_key(role):
        return len(patterns) + 1
    return next((len(patterns) - k for k, p in enumerate(patterns) if re.fullmatch(p, key)), 0)


def _values_fit(role: str, name: str, cells: Sequence[str]) -> bool:
    numbers, times = _mostly(_NUMBER, cells), _mostly(_TIME, cells)
    if role in _AMOUNTS:
        return numbers
    if role in _TIMES:
        return times or _mostly(r"\d{3,}(?:\.\d+)?|.*\d{4}.*", cells)
    if role == "equipment" and len(cells) >= _REPEATS_SHOW and len({*cells}) > len(cells) / 2:
        return False
    # Numbers under a bare `start` or `vehicle` may well be hours or serial numbers.
    vague = re.fullmatch(f"{_START}|{_END}|pickup|delivery|{_VEHICLE}", header_key(name))
    return bool(cells) and not times and not (numbers and vague)


def _mostly(pattern: str, cells: Sequence[str]) -> bool:
    return sum(bool(re.fullmatch(pattern, cell)) for cell in cells) > len(cells) / 2
