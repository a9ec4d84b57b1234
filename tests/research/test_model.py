import numpy as np
import polars as pl
import pyomo.environ as pyo
import pytest

from fairsub_pyomo import InputError, Instance, Rule, read_instance, solve, verify
from fairsub_pyomo.core.plan import Plan
from fairsub_pyomo.models.per_move import declare_per_move
from fairsub_pyomo.research.paper_model import build_model, read_plan
from tests.brute_force import random_tiny
from tests.rules.fleets import RULES, Workshop, random_fleet


def least(model):
    pyo.assert_optimal_termination(pyo.SolverFactory("highs").solve(model))
    return pyo.value(model.objective)


@pytest.fixture(scope="module")
def tiny():
    return read_instance("examples/tiny")


def test_rail_has_its_proven_answers(data):
    rail = read_instance(data / "rail")
    assert least(build_model(rail)) == pytest.approx(178)
    model = build_model(rail, 2, 178, "efficient")
    assert least(model) == pytest.approx(22)
    figures = verify(rail, read_plan(rail, model)).figures
    assert (figures.imbalance, figures.changes) == (178, 22)


@pytest.mark.parametrize("seed", range(8))
def test_both_stages_agree_with_solve_and_brute_force(seed):
    case, objective = random_tiny(seed), ["efficient", "weighted", "minimax", "gini"][seed % 4]
    instance = case.instance()
    found = solve(instance, objective=objective, gap=0).summary
    imbalance = least(build_model(instance))
    assert round(imbalance) == found.imbalance == min(case.plans())[0]
    model = build_model(instance, 2, imbalance, objective)
    assert least(model) == pytest.approx(found.objective_value, abs=1e-5)
    figures = verify(instance, read_plan(instance, model)).figures
    assert figures.imbalance == found.imbalance
    burdens = {s: round(model.burden["changes", s].value) for s in model.schedulers}
    assert burdens == figures.burdens


@pytest.mark.parametrize("seed", range(4))
def test_the_rules_are_kept(seed):
    instance = random_fleet(seed, RULES).instance()
    options = {"burden": "cost", "relative_to": "weight", "rules": [Workshop()]}
    found = solve(instance, gap=0, **options).summary
    model = build_model(instance, 2, **options)
    assert least(model) == pytest.approx(found.objective_value, abs=1e-4)
    verdict = verify(instance, read_plan(instance, model), [Workshop()])
    assert verdict.figures.imbalance == found.imbalance


def test_a_fixed_change_is_in_the_plan(tiny):
    class Promised(Rule):
        def fixes(self, network):
            return Plan.one_each(np.array([0]), np.array([network.equipment_names.index("van-53")]))

    options = {"objective": "efficient", "rules": [Promised()]}
    model = build_model(tiny, 2, **options)
    assert least(model) == pytest.approx(solve(tiny, gap=0, **options).summary.changes)
    assert ("1", "van-53") in read_plan(tiny, model).select("move_id", "to_equipment").rows()


def test_the_abstract_model_takes_the_paper_s_data_alone():
    abstract = pyo.AbstractModel()
    declare_per_move(abstract)
    abstract.objective = pyo.Objective(rule=lambda m: m.imbalance)
    sets = {"nodes": "AB", "arcs": "ab", "resources": "pq", "units": "pq", "schedulers": "s"}
    given = {name: {None: list(members)} for name, members in sets.items()} | {
        "origin": {"a": "A", "b": "B"},
        "destination": {"a": "B", "b": "A"},
        "planned": {"a": "p", "b": "q"},
        "owner": {"A": "s", "B": "s"},
        "quantity": {("p", "p"): 1, ("q", "q"): 1},
    }
    for further, imbalance in ([], 4), ([("b", "p")], 0):
        pairs = {"pairs": {None: [("a", "p"), ("b", "q"), *further]}}
        assert least(abstract.create_instance({None: given | pairs})) == imbalance


def test_a_constraint_of_one_s_own_holds(tiny):
    model = build_model(tiny, 2, 8, "efficient")
    fewest, move = least(model), read_plan(tiny, model)["move_id"][0]
    model.keep = pyo.Constraint(expr=model.x[move, model.planned[move]] == 1)
    with pytest.raises(InputError, match="break its constraint keep"):
        read_plan(tiny, model)
    assert least(model) >= fewest
    assert move not in read_plan(tiny, model)["move_id"]
    model.keep.deactivate()
    model.I_star = 6
    assert least(model) == pytest.approx(9)


def test_the_moves_of_a_row_with_a_count_are_numbered():
    def arcs(*ids):
        rows = {"origin": "A", "destination": "B", "equipment": "p", "count": [2, 1]}
        return dict(build_model(Instance(pl.DataFrame({"move_id": ids} | rows))).move_id.items())

    assert arcs("a", "b") == {"a#1": "a", "a#2": "a", "b": "b"}
    assert arcs("a", "a#1") == {"a##1": "a", "a##2": "a", "a#1": "a#1"}


def test_a_model_without_a_plan_is_refused(tiny):
    model = build_model(tiny)
    with pytest.raises(InputError, match="Solve it first"):
        read_plan(tiny, model)
    least(model)
    with pytest.raises(InputError, match="other moves"):
        read_plan(random_tiny(0).instance(), model)
    model.x["1", "van-48"].set_value(0.5, skip_validation=True)
    with pytest.raises(InputError, match=r"x\['1', 'van-48'\] is 0.5"):
        read_plan(tiny, model)
    with pytest.raises(InputError, match="build_model"):
        read_plan(tiny, pyo.ConcreteModel())


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"stage": 3}, "Choose one of"),
        ({"imbalance": 6}, "stage=2"),
        ({"stage": 2, "imbalance": 6.5}, "whole number"),
        ({"method": "grouped"}, "takes no method"),
        ({"colour": 1}, "no option"),
    ],
)
def test_bad_arguments_are_refused(tiny, given, words):
    with pytest.raises(InputError, match=words):
        build_model(tiny, **given)
