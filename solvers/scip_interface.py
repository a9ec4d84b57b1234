"""Pyomo's `scip_direct` interface, mended where it would lose a start, a plan or exactness."""

import time
from typing import Any

from pyomo.contrib.solver.solvers.scip.base import scip
from pyomo.contrib.solver.solvers.scip.scip_direct import ScipDirect
from pyomo.repn import generate_standard_repn


class _Unlocked:
    """A SCIP model that lets other threads run while it searches, so that one can stop it."""

    def __init__(self, native: Any) -> None:
        self._native = native
        self.optimize = native.optimizeNogil

    def __getattr__(self, name: str) -> Any:
        return getattr(self._native, name)


class ScipInterface(ScipDirect):
    def version(self) -> tuple[int, ...]:
        """SCIP's own, where Pyomo gives that of pyscipopt."""
        native = scip.Model()
        return native.getMajorVersion(), native.getMinorVersion(), native.getTechVersion()

    def interrupt(self) -> None:
        self._solver_model.interruptSolve()

    def _create_solver_model(self, model: Any, config: Any) -> Any:
        started = time.monotonic()
        native, *rest = super()._create_solver_model(model, config)
        # SCIP cannot be stopped within an LP, so its own limit must allow for the hand-over,
        # and for reading and checking the solution, which can take as long again.
        spent = 2 * (time.monotonic() - started)
        options = config.solver_options
        if "limits/time" in options and options["limits/time"] > 0:
            options["limits/time"] = max(1e-3, options["limits/time"] - spent)
        return _Unlocked(native), *rest

    def _set_objective(self, obj: Any) -> None:
        """Pyomo makes it a row, which SCIP lets be off by a millionth of its size."""
        self._solver_model.setObjective(self._linear(obj.expr))
        self._objective = obj

    def _add_constraint(self, con: Any) -> None:
        lower, body, upper = con.to_bounded_expression(evaluate_bounds=True)
        self._solver_model.addCons(scip.ExprCons(self._linear(body), lhs=lower, rhs=upper))

    def _linear(self, expression: Any) -> Any:
        """Pyomo's own translation takes time in the square of the number of terms."""
        form = generate_standard_repn(expression, quadratic=False)
        if not form.is_linear():
            raise ValueError("the model is not linear")
        columns = self._pyomo_var_to_solver_var_map
        terms = {
            scip.scip.Term(columns[each] if each in columns else self._add_var(each)): float(factor)
            for factor, each in zip(form.linear_coefs, form.linear_vars, strict=True)
        }
        return scip.Expr(terms) + form.constant

    def _mipstart(self) -> None:
        """Pyomo fails on an integer that has no value."""
        start = self._solver_model.createPartialSol()
        for variable, column in self._pyomo_var_to_solver_var_map.items():
            if variable.value is not None and variable.is_integer():
                start[column] = variable.value
        self._solver_model.addSol(start)
