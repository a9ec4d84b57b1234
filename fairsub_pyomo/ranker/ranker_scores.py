"""A ranker and a rule for κ, bound to one instance."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from fairsub_pyomo.candidates.preferences import per_change
from fairsub_pyomo.core.network import Floats, Ints
from fairsub_pyomo.core.plan import Plan
from fairsub_pyomo.errors import InputError
from fairsub_pyomo.instance import Instance
from fairsub_pyomo.options import Options
from fairsub_pyomo.ranker.features import read_columns
from fairsub_pyomo.ranker.kappa import QUANTILES, dynamic_kappa
from fairsub_pyomo.ranker.ranker import Ranker


class Guide:
    def __init__(self, instance: Instance, options: Options) -> None:
        self.instance, self.options = instance, options
        ranker = options.ranker
        assert ranker is not None
        self.ranker = Ranker.load(ranker) if isinstance(ranker, str | Path) else ranker
        own = self.ranker if isinstance(self.ranker, Ranker) else None
        self.need = own._need if own else None
        self.has_habits = own is None or own._habit is not None
        self.chances = own._refusals.on(instance.network) if own and own._refusals else None
        if not self.has_habits and options.asks_pruning:
            raise InputError(
                "This ranker has answers alone, and cannot prune. Leave out --kappa, --tau and "
                "--pruning, or teach it habits with `fairsub train HISTORY --start`."
            )

    def read_columns(self) -> None:
        if isinstance(self.ranker, Ranker):
            read_columns(self.instance, self.ranker.features)

    def scores(self, rows: Ints) -> Floats:
        return self.ranker.scores(self.instance, rows)

    def refusals(self, rows: Ints) -> Floats | None:
        return self.chances(rows) if self.chances else None

    def scored(self, plan: Plan) -> Plan:
        return replace(
            plan,
            score=self._of_entries(plan, self.scores) if self.has_habits else None,
            acceptance=1 - self._of_entries(plan, self.chances) if self.chances else None,
        )

    def _of_entries(self, plan: Plan, by_type: Callable[[Ints], Floats]) -> Floats:
        types = len(self.instance.network.equipment_names)
        return per_change(by_type, plan.row, plan.equipment, types)

    def kappa(self, rows: Ints) -> Ints:
        options = self.options
        if not self.has_habits:
            return np.full(len(rows), len(self.instance.network.equipment_names))
        if options.kappa != "dynamic":
            return np.full(len(rows), int(options.kappa))
        return dynamic_kappa(
            self.instance.network,
            rows,
            seed=options.seed,
            tau=options.tau,
            quantiles=options.tau_quantiles or QUANTILES,
        )
