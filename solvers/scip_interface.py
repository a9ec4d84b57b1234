"""Pyomo's `scip_direct` interface, mended where it would lose a start, a plan or exactness."""

from typing import Any

from pyomo.contrib.solver.solvers.scip.base import scip
from pyomo.contrib.solver.solvers.scip.scip_direct import ScipDirect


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
        native, *rest = super()._create_solver_model(model, config)
        return _Unlocked(native), *rest

    def _set_objective(self, obj: Any) -> None:
        """Pyomo makes it a row, which SCIP lets be off by a millionth of its size."""
        self._solver_model.setObjective(scip.Expr() + self._expr_visitor.walk_expression(obj.expr))
        self._objective = obj

    def _mipstart(self) -> None:
        """Pyomo fails on an integer that has no value."""
        start = self._solver_model.createPartialSol()
        for variable, column in self._pyomo_var_to_solver_var_map.items():
            if variable.value is not None and variable.is_integer():
                start[column] = variable.value
        self._solver_model.addSol(start)
