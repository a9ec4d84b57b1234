"""Names, threads and raw options."""

import pytest

from fairsub_pyomo.errors import InputError
from fairsub_pyomo.solvers import Limits, Settings, Solver, Status

from .programs import cover, cover_optimum, split

GAP = {"highs": "mip_rel_gap", "gurobi": "MIPGap", "cbc": "ratioGap"}
GAP |= {"scip": "limits/gap", "glpk": "mipgap"}


def test_an_unknown_solver():
    with pytest.raises(InputError, match=r"'cplx'.*highs, gurobi, cbc"):
        Solver(Settings("cplx"))


def test_no_threads():
    with pytest.raises(InputError, match="at least 1, not 0"):
        Solver(Settings(threads=0))


def test_a_misspelt_option(name):
    with Solver(Settings(name, options={"presolvve": 1})) as solver:
        with pytest.raises(InputError, match="no option 'presolvve'"):
            solver.check()
        with pytest.raises(InputError, match="no option 'presolvve'"):
            solver.solve(cover, ["x"], Limits(30))


@pytest.mark.parametrize("value", ["small", -1, ""])
def test_an_invalid_value(name, value):
    with (
        Solver(Settings(name, options={GAP[name]: value})) as solver,
        pytest.raises(InputError, match=f"{value!r} for its option '{GAP[name]}'"),
    ):
        solver.check()


@pytest.mark.parametrize("value", [1, "1.0"])
def test_a_raw_option_wins_and_does_not_linger(name, value):
    limits = Limits(30, relative_gap=0, nodes=5)
    value = type(value)(100) if name == "scip" else value  # Its gap is a share of the bound.
    with Solver(Settings(name, options={GAP[name]: value})) as solver:
        assert solver.solve(split, ["x"], limits).status is Status.OPTIMAL
    with Solver(Settings(name)) as solver:
        assert solver.solve(split, ["x"], limits).status is Status.LIMIT


def test_one_worker_can_change_threads_and_take_any_seed(name):
    for threads, seed in [(1, -1), (2, 2**40), (None, 0)]:
        with Solver(Settings(name, threads, seed)) as solver:
            outcome = solver.solve(cover, ["x"], Limits(30))
        assert outcome.objective == pytest.approx(cover_optimum())
