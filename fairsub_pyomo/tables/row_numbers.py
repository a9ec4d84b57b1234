"""Positions in a table before and after some of its rows are removed."""

import numpy as np

from fairsub_pyomo.core.network import Ints


def no_rows() -> Ints:
    return np.empty(0, np.int64)


def before_removing(rows: Ints, removed: Ints) -> Ints:
    """Where `rows` stood while the sorted rows `removed` were still there."""
    return rows + np.searchsorted(removed - np.arange(len(removed)), rows, side="right")


def after_removing(rows: Ints, removed: Ints) -> Ints:
    """The inverse of `before_removing`, and -1 for a row that was itself removed."""
    return np.where(np.isin(rows, removed), -1, rows - np.searchsorted(removed, rows))
