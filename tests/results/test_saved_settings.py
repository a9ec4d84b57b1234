"""The Python functions take the file that tuning saved."""

import pytest

from fairsub_pyomo import FairsubError, InputError, portfolio, read_instance, replan, solve
from fairsub_pyomo.carry import options_of
from fairsub_pyomo.output.solver_settings import SolverSettings


def saved(folder, solver, **options):
    (file := folder / "settings.json").write_text(SolverSettings(solver, options).to_json())
    return file


def test_options_that_are_given_win(tmp_path):
    file = saved(tmp_path, "gurobi", Seed="4", Cuts="2", Presolve="1", Threads="2")
    options = options_of({"solver_settings": str(file), "seed": 1, "solver_options": {"cuts": 0}})
    assert (options.solver, options.seed) == ("gurobi", 1)
    assert options.solver_options == {"Presolve": "1", "Threads": "2", "cuts": 0}
    with pytest.raises(InputError, match="holds settings for gurobi"):
        options_of({"solver_settings": file, "solver": "highs"})
    with pytest.raises(InputError, match="Give the path"):
        options_of({"solver_settings": {"Cuts": 2}})


@pytest.mark.parametrize(
    "run", [solve, portfolio, lambda instance, **more: replan(instance, solve(instance), **more)]
)
def test_the_settings_reach_the_solver(run, tmp_path):
    with pytest.raises(FairsubError, match="no_such_option"):
        run(
            read_instance("examples/tiny"),
            solver_settings=saved(tmp_path, "highs", no_such_option="1"),
        )
