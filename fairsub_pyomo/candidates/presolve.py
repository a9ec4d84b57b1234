"""Dropping the rows of rules that some switches cannot break, or that other rows imply."""

from dataclasses import replace

import numpy as np

from fairsub_pyomo.core.network import Floats, Ints
from fairsub_pyomo.core.rows import Rows


def binding_rows(rows: Rows, group: Ints, room: Ints) -> Rows:
    """Rows that allow the same plans, if switch j belongs to a group of `room[group[j]]` moves."""
    if not len(rows):
        return rows
    # Between two entries a running total stands still, so only the tightest row there matters.
    touched = np.zeros(len(rows), bool)
    touched[rows.use.indices] = True
    in_play = np.bincount(rows.series, touched | (rows.most < 0))[rows.series] > 0
    touched[rows.starts] = True
    (firsts,) = np.nonzero(touched)
    most = rows.most.copy()
    most[firsts] = np.minimum.reduceat(rows.most, firsts)
    rows = replace(rows, most=most).only(touched & in_play)
    if not len(rows):
        return rows

    takes = _most_used(rows, group, room, 1)
    follows = np.diff(rows.series, prepend=-1) == 0
    implied = follows & (np.diff(rows.most, prepend=0) >= takes)
    rows = rows.only(~implied & (rows.running(takes) > rows.most))
    gives, follows = _most_used(rows, group, room, -1), np.diff(rows.series, prepend=-1) == 0
    implies = follows & (-np.diff(rows.most, prepend=0) >= gives)
    return rows.only(~np.roll(implies, -1))


def _most_used(rows: Rows, group: Ints, room: Ints, sign: int) -> Floats:
    """Per row, the most that its own entries can add to it, or with a sign of -1, take off."""
    use = rows.use.tocsc()
    row, owner = np.repeat(np.arange(len(rows)), np.diff(use.indptr)), group[use.indices]
    (first,) = np.nonzero(np.diff(row, prepend=-1) | np.diff(owner, prepend=-1))
    largest = np.maximum(np.maximum.reduceat(sign * use.data, first), 0)
    return np.bincount(row[first], largest * room[owner[first]], len(rows)).astype(float)
