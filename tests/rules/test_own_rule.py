import numpy as np
import polars as pl
import pytest

from fairsub_pyomo import FairsubError, InputError, Rule, read_instance, solve, verify
from fairsub_pyomo.core.plan import Plan
from fairsub_pyomo.options import Options
from fairsub_pyomo.results.result import make_result
from tests.rules.fleets import Workshop, telling_fleet
from tests.rules.small import moves, write
from tests.rules.test_brute_force import METHODS, check
from tests.tables.small import answer, write_instance


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("others", [[], ["limits", "costs"]])
def test_an_own_rule_agrees_with_brute_force(method, others):
    fleet = telling_fleet(f"own{method}", ["workshop", *others], {})
    check(fleet, {}, method=method, rules=[Workshop()])
    if others:
        check(fleet, {"objective": "cost"}, method=method, rules=[Workshop()])


@pytest.mark.parametrize(
    ("changes", "faults"),
    [
        ({"1": "double"}, ["changes: it breaks row 1 of the rule Workshop by 1."]),
        ({"1": "double", "3": "long"}, []),
        ({"2": "short"}, ["changes, row 1: for move '2', the rule Workshop forbids the change."]),
    ],
)
def test_verify_holds_a_plan_to_an_own_rule(tmp_path, changes, faults):
    instance = read_instance(write(tmp_path, moves=moves(miles=[10, 40, 10])))
    frame = pl.DataFrame({"move_id": [*changes], "to_equipment": [*changes.values()], "count": 1})
    assert verify(instance, frame).ok
    assert list(verify(instance, frame, rules=[Workshop()]).problems) == faults


class Nothing(Rule):
    def forbids(self, changes):
        return np.ones(len(changes), bool)


class OneChange(Rule):
    def rows(self, changes):
        yield np.ones(len(changes)), 1


class Promised(Rule):
    def fixes(self, network):
        plan = answer().plan
        return Plan(plan.row, plan.equipment, plan.count + 1)


@pytest.mark.parametrize("rule", [Nothing(), OneChange(), Promised()])
def test_an_answer_that_breaks_a_rule_is_refused(tmp_path, rule):
    instance = read_instance(write_instance(tmp_path))
    with pytest.raises(FairsubError, match=f"invalid.*{rule.name}"):
        make_result(instance, answer(), Options(rules=[rule]))


def test_a_missing_column_is_named(tmp_path):
    with pytest.raises(InputError, match="Workshop reads the column 'miles'"):
        solve(read_instance(write(tmp_path)), rules=[Workshop()])
