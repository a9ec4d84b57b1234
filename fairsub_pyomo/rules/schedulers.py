"""The schedulers table: each scheduler's weight, and the most changes that it will take."""

import numpy as np

from fairsub_pyomo.core.network import Floats, Ints, Network
from fairsub_pyomo.errors import InputError
from fairsub_pyomo.rules.rule_table import RuleTable
from fairsub_pyomo.tables.catalogue import TableSpec
from fairsub_pyomo.tables.limits import MAX_COUNT, MAX_VOLUME, MAX_WEIGHT_RATIO
from fairsub_pyomo.tables.spelling import listing
from fairsub_pyomo.tables.values.text import refuse_values

TABLE = TableSpec(
    "schedulers",
    ("scheduler", "weight", "max_changes"),
    "The table of schedulers' weights and caps.",
)


def read_schedulers(
    rules: RuleTable, network: Network, nodes_source: str | None
) -> tuple[Floats | None, Floats | None]:
    """The weights and the caps."""
    names = rules.names("scheduler")
    rules.require_any("weight", "max_changes")
    weights = rules.amounts("weight", MAX_VOLUME)
    caps = rules.amounts("max_changes", MAX_COUNT, whole=True)
    rules.refuse_repeats(names, unless_same=[weights, caps])
    remedy = "Correct the name, or give the scheduler a node in the nodes table."
    code = names.encode(network.scheduler_names, nodes_source or "a nodes table", remedy)
    most = np.full(len(network.scheduler_names), np.inf)
    most[code] = caps.fill_null(np.inf).to_numpy()
    return (
        _weights(rules, network, code, weights.fill_null(0).to_numpy())
        if weights.count()
        else None,
        most if caps.count() else None,
    )


def _weights(rules: RuleTable, network: Network, code: Ints, given: Floats) -> Floats:
    """No weight is assumed for a scheduler, since the others' could be on any scale."""
    table, column = rules.table, rules.column("weight")
    refuse_values(table, column, given == 0, "Give every scheduler a weight above 0.")
    remedy = f"The largest weight may be at most {MAX_WEIGHT_RATIO:,} times the smallest."
    refuse_values(table, column, given * MAX_WEIGHT_RATIO < given.max(), remedy)
    weight = np.zeros(len(network.scheduler_names))
    weight[code] = given
    if lacking := [network.scheduler_names[each] for each in np.flatnonzero(weight == 0)]:
        raise InputError(
            f"{table.source} has no weight for {listing(lacking)}. Give every scheduler a row."
        )
    return weight
