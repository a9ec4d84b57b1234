"""Why imbalance remains, against known answers and against trying every plan."""

import json
from collections import Counter
from itertools import product

import numpy as np
import polars as pl
import pytest

from fairsub_pyomo import Instance, solve
from fairsub_pyomo.checking.remainder import remainder_of
from fairsub_pyomo.checking.summary import read_summary

SCHEMA = ["origin", "destination", "equipment", "count"]
UNITS = {"p": "p", "q": "q", "double": "pp"}
DOUBLE = pl.DataFrame({"equipment": ["double"], "unit": ["p"], "quantity": [2]})
# Three more leave A than come back. C and D swap types that may not change. E and F can be mended.
MIXED = [("A", "B", "p", 4), ("B", "A", "p", 1), ("C", "D", "r", 1), ("D", "C", "s", 1)]
MIXED += [("E", "F", "p", 2), ("F", "E", "q", 2)]


def instance_of(rows, *tables, **rules):
    return Instance(pl.DataFrame(rows, SCHEMA, orient="row"), *tables, **rules)


def mixed():
    return instance_of(MIXED, None, pl.DataFrame({"equipment": ["p"], "substitute": ["q"]}))


def parts(rest):
    return rest.uneven_totals, rest.rules, rest.tolerance, rest.unproven


def least_with_no_rules(rows, types):
    def imbalance(chosen):
        net = Counter()
        for (origin, destination, *_), equipment in zip(rows, chosen, strict=True):
            for unit in UNITS[equipment]:
                net[destination, unit] += 1
                net[origin, unit] -= 1
        return sum(map(abs, net.values()))

    return min(map(imbalance, product(types, repeat=len(rows))))


@pytest.mark.parametrize("composite", [False, True])
def test_nothing_that_can_be_mended_is_called_unmendable(composite):
    rng, types, floors = np.random.default_rng(0), ["p", "double" if composite else "q"], set()
    for _ in range(25):
        lanes = rng.choice(list("ABC"), (6, 2)).tolist()
        rows = [(*lane, types[k % 2], 1) for k, lane in enumerate(lanes)]
        network = instance_of(rows, composites=DOUBLE if composite else None).network
        least = least_with_no_rules(rows, types)
        floor = remainder_of(network, least).uneven_totals
        assert floor <= least if composite else floor == least
        floors.add(floor)
    assert len(floors) > 2


@pytest.mark.parametrize(("out", "worst"), [(2, {}), (5, {"A": -3, "B": 3})])
def test_a_double_can_make_up_for_a_missing_move(out, worst):
    rows = [("A", "B", "double", out), ("B", "A", "p", 1)]
    result = solve(instance_of(rows, composites=DOUBLE))
    rest = result.summary.remainder
    assert rest.worst_nodes == worst
    assert parts(rest) == (result.summary.imbalance, 0, 0, 0)
    assert ("A (at least 3 units short)" in " ".join(str(result).split())) == bool(worst)


@pytest.mark.parametrize(
    ("asked", "expected", "words"),
    [
        ({}, (6, 4, 0, 0), "4 comes from the rules on which type a move may take."),
        ({"max_changes": 1}, (6, 8, 0, 0), "may take and the caps on changes."),
        ({"tolerance": 5}, (6, 4, 4, 0), "4 is allowed by the tolerance."),
    ],
)
def test_each_cause_is_named(asked, expected, words):
    result = solve(mixed(), **asked)
    text = " ".join(str(result).split())
    assert parts(result.summary.remainder) == expected
    assert "6 comes from 2 nodes" in text
    assert "mend: A (3 more departures) and B (3 more arrivals)." in text
    assert words in text


@pytest.mark.parametrize(
    ("bound", "tolerance", "expected"),
    [(0, 0, (6, 0, 0, 12)), (8, 0, (6, 2, 0, 10)), (8, 4, (6, 2, 0, 10))],
)
def test_what_is_unproven_is_not_blamed_on_the_rules(bound, tolerance, expected):
    assert parts(remainder_of(mixed().network, 18, bound, tolerance)) == expected


def test_a_summary_reads_back_with_or_without_it(tmp_path):
    summary, path = solve(mixed()).summary, tmp_path / "summary.json"
    path.write_text(summary.to_json())
    assert read_summary(path) == summary
    stored = json.loads(summary.to_json())
    for name in ("remainder", "filtered_rows", "reading"):
        del stored[name]
    path.write_text(json.dumps(stored))
    assert read_summary(path).remainder is None
