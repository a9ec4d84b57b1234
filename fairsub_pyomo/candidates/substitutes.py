"""The types that may replace each group's planned one: by the table, and by rules."""

import numpy as np
from scipy.sparse import csr_array

from fairsub_pyomo.core.compatible import Compatible
from fairsub_pyomo.core.network import Bools, Ints
from fairsub_pyomo.rules.rulebook import Rulebook

BATCH = 4_000_000
"""The most pairs of a group and a type that are looked at together."""


def every_substitute(rulebook: Rulebook, row: Ints, count: Ints) -> csr_array:
    """A line per group, with an entry for each type that it may change to."""
    network = rulebook.network
    planned, slot = np.unique(network.equipment[row], return_inverse=True)
    options = _others(network.compatible, planned)[slot]
    if rulebook.says("forbids") or not count.all():
        width = np.diff(options.indptr)
        banned = rulebook.forbidden(np.repeat(row, width), options.indices)
        options.data &= ~banned & np.repeat(count > 0, width)
        options.eliminate_zeros()
    return options


def substitute_counts(rulebook: Rulebook, row: Ints, count: Ints) -> Ints:
    """The lengths of the lines of `every_substitute`, which is never held whole."""
    network = rulebook.network
    width = (network.compatible.sum(axis=1) - 1)[network.equipment[row]] * (count > 0)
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


def _others(compatible: Compatible, planned: Ints) -> csr_array:
    """These types' lines of the compatibility table, without its diagonal."""
    types, (universal,) = len(compatible), np.nonzero(compatible.universal)
    pairs = np.divmod(compatible.pairs, max(types, 1))
    listed = csr_array((np.ones(len(pairs[0]), bool), pairs), (types, types))[planned].tocoo()
    line = np.append(listed.row, np.repeat(np.arange(len(planned)), len(universal)))
    new = np.append(listed.col, np.tile(universal, len(planned)))
    other = new != planned[line]
    entries = line[other].astype(np.int32), new[other].astype(np.int32)
    return csr_array((np.ones(len(entries[0]), bool), entries), (len(planned), types))
