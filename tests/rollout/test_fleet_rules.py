"""Work lists and workbooks under composites and costs, against a recount move by move."""

import re
from collections import Counter
from io import BytesIO

import numpy as np
import openpyxl
import pytest

from fairsub_pyomo import solve
from fairsub_pyomo.checking.figures import figures_of
from fairsub_pyomo.core.plan import Plan
from fairsub_pyomo.rollout.partial import partial_imbalance
from fairsub_pyomo.rollout.workbook import Handout
from tests.rollout.reference import changes_of
from tests.rules.fleets import PARTS, TYPES, random_fleet, telling_fleet


def any_plan(seed):
    fleet = random_fleet(seed, ["composites", "costs"])
    instance, rng = fleet.instance(), np.random.default_rng(seed)
    code = instance.network.equipment_names.index
    entries = [
        (row, code(rng.choice(allowed)), move["count"])
        for row, move in enumerate(fleet.moves)
        if (allowed := [new for new in TYPES if fleet.permits(move, new)])
    ]
    return fleet, instance, Plan(*np.array(entries, np.int64).reshape(-1, 3).T)


def flows(moves=(), changes=()):
    terms = [(move, move["equipment"], move["count"]) for move in moves]
    terms += [(row, row["from_equipment"], -row["count"]) for row in changes]
    terms += [(row, row["to_equipment"], row["count"]) for row in changes]
    net = Counter()
    for lane, kind, count in terms:
        for unit, quantity in PARTS.get(kind, {kind: 1}).items():
            net[lane["destination"], unit] += count * quantity
            net[lane["origin"], unit] -= count * quantity
    return net


def said(mends):
    return {
        (place[-1], unit, fault)
        for place in mends.split("; ")
        for fault, unit in re.findall(r"(shortage|surplus) of (\w+)", place)
    }


def test_gains_and_mends_count_units():
    mended = 0
    for seed in range(40):
        fleet, instance, plan = any_plan(seed)
        changes = changes_of(instance, plan).to_dicts()
        for row in changes:
            before, after = (
                flows(fleet.moves, [c for c in changes if c["priority"] < row["priority"] + own])
                for own in (0, 1)
            )
            assert row["gain"] == sum(map(abs, before.values())) - sum(map(abs, after.values()))
            assert said(row["mends"]) == {
                (*cell, "surplus" if before[cell] > 0 else "shortage")
                for cell, effect in flows(changes=[row]).items()
                if row["gain"] > 0
                and effect * before[cell] < 0
                and abs(after[cell]) < abs(before[cell])
            }
            mended += len(said(row["mends"]))
        left = sum(map(abs, flows(fleet.moves, changes).values()))
        assert partial_imbalance(instance.network, plan).row(-1) == (1, left, left)
    assert mended > 100


@pytest.mark.parametrize("seed", range(3))
def test_each_change_has_its_cost_in_the_list_and_the_workbook(seed):
    fleet, instance, plan = any_plan(seed)
    changes, expected = changes_of(instance, plan), {}
    for row in changes.to_dicts():
        move = fleet.moves[int(row["move_id"]) - 1]
        flat, by_mile = fleet.costs[row["from_equipment"], row["to_equipment"]]
        each = flat + by_mile * move["miles"] + move["change_cost"]
        expected[row["move_id"]] = row["count"] * each
    assert dict(changes.select("move_id", "cost").rows()) == pytest.approx(expected)
    content = Handout(instance.network, figures_of(instance.network, plan), changes).for_all()
    first, *sheets = openpyxl.load_workbook(BytesIO(content)).worksheets
    sheets = [sheet for sheet in sheets if sheet["A2"].value != "No changes."]
    cost = [cell.value for cell in sheets[0][6]].index("Cost")
    lines = [row for sheet in sheets for row in sheet.iter_rows(min_row=7, values_only=True)]
    assert {row[1]: row[cost] for row in lines} == pytest.approx(expected)
    assert dict(r[:2] for r in first.values)["Total cost"] == pytest.approx(sum(expected.values()))


def test_the_workbook_has_the_burdens_that_the_objective_measured(tmp_path):
    asked = {"burden": "cost", "relative_to": "weight"}
    fleet = telling_fleet(0, ["costs", "weights"], asked)
    solve(fleet.instance(), **asked).write(tmp_path, workbook=True)
    rows = list(openpyxl.load_workbook(tmp_path / "workbook.xlsx")["Summary"].values)
    head, *own = rows[-4:]
    mean = np.mean(list(fleet.weight.values()))
    expected = [row[head.index("Cost")] * mean / fleet.weight[row[0]] for row in own]
    assert [row[head.index("Burden")] for row in own] == pytest.approx(expected)
    assert dict(row[:2] for row in rows)["Largest burden"] == pytest.approx(max(expected))
    assert max(expected) > 0
