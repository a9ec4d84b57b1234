"""The substitution problem in plain SciPy, read from the tables and sharing no code."""

import numpy as np
import polars as pl
from scipy import sparse
from scipy.optimize import LinearConstraint, milp
from scipy.sparse.csgraph import connected_components


class Reference:
    """Variables: switches per (lane, planned type, other type), |net| per cell, and Z."""

    def __init__(self, tables):
        self.compatible = tables.compatibility.drop("equipment").to_numpy().astype(bool)
        node = pl.Enum(tables.nodes["node"])
        types = len(self.compatible)
        keys = {"origin": node, "destination": node}
        keys["equipment"] = pl.Enum(tables.compatibility["equipment"])
        groups = tables.moves.group_by(*keys).len().cast(keys).sort(*keys)
        origin, destination, planned, self.count = (
            column.to_physical().to_numpy().astype(int) for column in groups
        )
        self.net = np.zeros((tables.nodes.height, types))
        np.add.at(self.net, (destination, planned), self.count)
        np.add.at(self.net, (origin, planned), -self.count)
        self.departures = np.bincount(origin, self.count, tables.nodes.height)

        group, other = np.nonzero((self.compatible & ~np.eye(types, dtype=bool))[planned])
        start, end = origin[group] * types, destination[group] * types
        self.effect = (
            _indicator(end + other, self.net.size)
            - _indicator(start + other, self.net.size)
            - _indicator(end + planned[group], self.net.size)
            + _indicator(start + planned[group], self.net.size)
        )
        self.membership = _indicator(group, groups.height)
        names, scheduler = np.unique(tables.nodes["scheduler"], return_inverse=True)
        self.burden = _indicator(scheduler[origin[group]], len(names))

    def imbalance_before(self):
        return np.abs(self.net).sum()

    def floor(self):
        """The node totals' imbalance, summed over the sets of connected types."""
        sets, label = connected_components(self.compatible, directed=False)
        return np.abs(self.net @ np.eye(sets)[label]).sum()

    def keep_only(self, nodes):
        """Relax the problem: ignore the imbalance at every other node."""
        effect = self.effect[np.arange(self.net.size).reshape(self.net.shape)[nodes].ravel()]
        felt = np.unique(effect.indices)
        self.net, self.effect = self.net[nodes], effect[:, felt]
        self.membership, self.burden = self.membership[:, felt], self.burden[:, felt]

    def least_imbalance(self, *, integral):
        return self._minimise((0, 1, 0), np.inf, integral).fun

    def best_plan(self, imbalance, per_change, per_largest_burden):
        """The changes and the largest burden of the best plan with at most that imbalance."""
        result = self._minimise((per_change, 0, per_largest_burden), imbalance, True)
        burdens = self.burden @ result.x[: self.effect.shape[1]].round()
        return burdens.sum(), burdens.max()

    def _minimise(self, costs, imbalance, integral):
        cells, switches = self.effect.shape
        schedulers = self.burden.shape[0]
        slack = -sparse.eye_array(cells)
        rows = sparse.block_array(
            [
                [self.effect, slack, None],
                [-self.effect, slack, None],
                [self.membership, None, None],
                [self.burden, None, -np.ones((schedulers, 1))],
                [None, np.ones((1, cells)), None],
            ]
        )
        net = self.net.ravel()
        limits = np.concatenate([-net, net, self.count, np.zeros(schedulers), [imbalance]])
        result = milp(
            np.repeat(costs, [switches, cells, 1]),
            constraints=LinearConstraint(rows, ub=limits),
            integrality=np.repeat([integral, 0, 0], [switches, cells, 1]),
            options={"mip_rel_gap": 0},
        )
        assert result.success, result.message
        return result


def _indicator(rows, height):
    columns = np.arange(len(rows))
    return sparse.csr_array((np.ones(len(rows)), (rows, columns)), shape=(height, len(rows)))
