"""What steps gain, alone and in turn. A step is a row of effects on the cells' net flows."""

import numpy as np
from scipy import sparse

from fairsub_pyomo.core.network import Bools, Ints


def relief(net: Ints, effect: Ints) -> Ints:
    """The imbalance that an effect removes from a cell. It is monotone in `net`."""
    return np.abs(net) - np.abs(net + effect)


def row_sums(matrix: sparse.csr_array, values: Ints | Bools) -> Ints:
    """Add up, by row, one value for each stored element."""
    return np.diff(np.concatenate([[0], np.cumsum(values)])[matrix.indptr])


def rows_of(matrix: sparse.csr_array) -> Ints:
    """The row of each stored element."""
    return np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))


def values_at(matrix: sparse.csr_array, rows: Ints, columns: Ints) -> Ints:
    return matrix[rows, columns] if len(rows) else np.zeros(0, matrix.dtype)


def gains_alone(steps: sparse.csr_array, net: Ints) -> Ints:
    return row_sums(steps, relief(net[steps.indices], steps.data))


def earlier(columns: Ints, values: Ints) -> Ints:
    """For each value, the sum of those before it in the same column. Rows are separate series."""
    order = np.argsort(columns, kind="stable")
    ordered = values[..., order]
    before = np.cumsum(ordered, axis=-1) - ordered
    starts = np.where(np.diff(columns[order], prepend=-1) != 0, np.arange(len(order)), 0)
    result = np.empty_like(before)
    result[..., order] = before - before[..., np.maximum.accumulate(starts)]
    return result


def undisturbed(steps: sparse.csr_array, net: Ints) -> Bools:
    """The steps that gain at least what they do alone, whichever earlier ones are carried out."""
    here = net[steps.indices]
    extremes = np.stack([steps.data.clip(min=0), steps.data.clip(max=0)])
    least = relief(here + earlier(steps.indices, extremes), steps.data).min(axis=0)
    return row_sums(steps, least < relief(here, steps.data)) == 0


def compacted(matrix: sparse.csr_array) -> tuple[Ints, sparse.csr_array]:
    """The columns in use, and the matrix of those alone."""
    used, position = np.unique(matrix.indices, return_inverse=True)
    shape = (matrix.shape[0], len(used))
    return used, sparse.csr_array((matrix.data, position, matrix.indptr), shape)


def membership(group: Ints, entry: Ints, shape: tuple[int, int]) -> sparse.csr_array:
    """Groups × entries, with a 1 for each member."""
    return sparse.csr_array((np.ones(len(entry), np.int64), (group, entry)), shape)
