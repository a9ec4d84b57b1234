from dataclasses import replace
from pathlib import Path

import pytest

from fairsub_pyomo.synthetic import generate

from .reference import Reference

EXAMPLE = Path(__file__).parents[2] / "examples" / "tiny"


@pytest.mark.parametrize("name", ["moves.csv", "nodes.csv", "compatibility.csv"])
def test_the_shipped_example_is_the_generators_without_arrivals(name, tmp_path):
    tables = generate("tiny")
    replace(tables, moves=tables.moves.drop("arrival")).write(tmp_path)
    assert (tmp_path / name).read_bytes() == (EXAMPLE / name).read_bytes()


def test_fairness_costs_extra_changes():
    problem = Reference(generate("tiny"))
    assert problem.imbalance_before() == 32
    assert problem.least_imbalance(integral=True) == pytest.approx(6)

    assert problem.best_plan(6, per_change=100, per_largest_burden=1) == (9, 7)
    assert problem.best_plan(6, per_change=0.5, per_largest_burden=0.5) == (10, 5)
    assert problem.best_plan(6, per_change=1, per_largest_burden=100) == (12, 4)
