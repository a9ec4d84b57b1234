"""From switches back to rows of the moves table."""

import numpy as np
import polars as pl

from fairsub_pyomo.network import Network
from fairsub_pyomo.plan import Plan
from fairsub_pyomo.pricing.choice import Choice
from fairsub_pyomo.pricing.groups import Groups
from fairsub_pyomo.pricing.switches import Switches


def place(network: Network, groups: Groups, switches: Switches, choice: Choice) -> Plan:
    """Give each group's changes to its first moves."""
    if not len(choice.index):
        return Plan.empty()
    group = switches.group[choice.index]
    equipment = switches.equipment[choice.index]
    if groups.row_key is None:
        return _merged(groups.row[group], equipment, choice.amount)

    # Lay the moves of all changed groups on one line, group after group, and the changes over
    # the start of each group's stretch. A piece between two cuts has one row and one switch.
    key = groups.row_key[groups.row[group]]
    (rows,) = np.nonzero(pl.Series(groups.row_key).is_in(np.unique(key)).to_numpy())
    rows = rows[np.argsort(groups.row_key[rows], kind="stable")]
    row_end = np.cumsum(network.count[rows])
    row_start = row_end - network.count[rows]
    before = np.cumsum(choice.amount) - choice.amount
    start = row_start[np.searchsorted(groups.row_key[rows], key)]
    start += before - before[np.searchsorted(key, key)]
    end = start + choice.amount
    cuts = np.unique(np.concatenate([start, end, row_end]))
    left, length = cuts[:-1], np.diff(cuts)
    switch = np.searchsorted(start, left, side="right") - 1
    changed = left < end[switch]
    row = rows[np.searchsorted(row_end, left[changed], side="right")]
    return _merged(row, equipment[switch[changed]], length[changed])


def _merged(row: np.ndarray, equipment: np.ndarray, count: np.ndarray) -> Plan:
    pairs, slot = np.unique(np.column_stack([row, equipment]), axis=0, return_inverse=True)
    total = np.bincount(slot.ravel(), count).astype(np.int64)
    return Plan(pairs[:, 0], pairs[:, 1].astype(np.int32), total)
