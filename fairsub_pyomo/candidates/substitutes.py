"""The types that may replace each group's planned one: all of them, or a list to start from."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array, vstack

from fairsub_pyomo.core.network import Bools, Ints, Network
from fairsub_pyomo.rules.rulebook import Rulebook

BATCH = 4_000_000
"""The most pairs of a group and a type that are looked at together."""


def every_substitute(rulebook: Rulebook, row: Ints, count: Ints) -> csr_array:
    """A line per group, with an entry for each type that it may change to."""
    network = rulebook.network
    planned, slot = np.unique(network.equipment[row], return_inverse=True)
    parts = [csr_array((0, len(network.equipment_names)), dtype=bool)]
    parts += [csr_array(others) for _, others in _others(network, planned)]
    options = vstack(parts, format="csr")[slot]
    if rulebook.says("forbids") or not count.all():
        width = np.diff(options.indptr)
        banned = rulebook.forbidden(np.repeat(row, width), options.indices)
        options.data &= ~banned & np.repeat(count > 0, width)
        options.eliminate_zeros()
    return options


def compatible_counts(network: Network, row: Ints) -> Ints:
    """Per row, how many other types the compatibility table lets replace its own."""
    planned, slot = np.unique(network.equipment[row], return_inverse=True)
    counts = [np.count_nonzero(others, axis=1) for _, others in _others(network, planned)]
    return np.concatenate([np.zeros(0, np.int64), *counts])[slot]


def substitute_counts(rulebook: Rulebook, row: Ints, count: Ints) -> Ints:
    """The lengths of the lines of `every_substitute`, which is never held whole."""
    width = compatible_counts(rulebook.network, row) * (count > 0)
    if rulebook.says("forbids"):
        for part in np.array_split(np.arange(len(row)), 1 + int(width.sum()) // BATCH):
            width[part] = np.diff(every_substitute(rulebook, row[part], count[part]).indptr)
    return width


def allowed(rulebook: Rulebook, row: Ints, equipment: Ints) -> Bools:
    """Whether each row's moves may change to the type beside it."""
    network = rulebook.network
    planned = network.equipment[row]
    fits = network.compatible[planned, equipment] & (planned != equipment)
    if rulebook.says("forbids"):
        fits[fits] = ~rulebook.forbidden(row[fits], equipment[fits])
    return fits


def _others(network: Network, planned: Ints) -> Iterator[tuple[Ints, Bools]]:
    """Places in `planned`, a batch at a time, with their lines of the table off its diagonal."""
    batches = 1 + len(planned) * len(network.equipment_names) // BATCH
    for at in np.array_split(np.arange(len(planned)), batches):
        others = np.array(network.compatible[planned[at]])
        others[np.arange(len(at)), planned[at]] = False
        yield at, others
