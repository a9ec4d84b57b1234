"""A ranker and a rule for κ, bound to one instance."""

from pathlib import Path

import numpy as np

from fairsub_pyomo.core.network import Floats, Ints
from fairsub_pyomo.instance import Instance
from fairsub_pyomo.options import Options
from fairsub_pyomo.ranker.kappa import QUANTILES, dynamic_kappa
from fairsub_pyomo.ranker.ranker import Ranker


class Guide:
    def __init__(self, instance: Instance, options: Options) -> None:
        self.instance, self.options = instance, options
        ranker = options.ranker
        assert ranker is not None
        self.ranker = Ranker.load(ranker) if isinstance(ranker, str | Path) else ranker
        self.need = self.ranker._need if isinstance(self.ranker, Ranker) else None

    def scores(self, rows: Ints) -> Floats:
        return self.ranker.scores(self.instance, rows)

    def refusals(self, rows: Ints) -> Floats | None:
        return None

    def kappa(self, rows: Ints) -> Ints:
        options = self.options
        if options.kappa != "dynamic":
            return np.full(len(rows), int(options.kappa))
        return dynamic_kappa(
            self.instance.network,
            rows,
            seed=options.seed,
            tau=options.tau,
            quantiles=options.tau_quantiles or QUANTILES,
        )
