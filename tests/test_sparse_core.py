"""The sparse forms of steps and of compatibility against dense tables, and very many types."""

import tracemalloc

import numpy as np
import polars as pl
import pytest

from fairsub_pyomo import Instance, verify
from fairsub_pyomo.core.compatible import Compatible
from fairsub_pyomo.core.steps import Steps


@pytest.mark.parametrize(("batch", "end"), [(1, 40), (7, 40), (1000, 40), (7, 2**61)])
def test_steps_in_batches_are_running_sums(monkeypatch, batch, end):
    monkeypatch.setattr("fairsub_pyomo.core.batches.BATCH", batch)
    rng = np.random.default_rng(batch)
    key, amount, table = rng.integers(40, size=60), rng.integers(-3, 4, 60), np.zeros(40, int)
    np.add.at(table, key, amount)
    level = table.reshape(5, 8).cumsum(axis=1)
    steps = Steps.of_many([(key[:25], amount[:25]), (key[25:], amount[25:])], 60, end, 3, span=8)
    assert steps.key.tolist() == sorted(set(key))
    assert steps.level.tolist() == level.ravel()[steps.key].tolist()
    assert steps.need.dense(5).tolist() == (-level.min(axis=1)).clip(min=0).tolist()
    first = np.arange(0, 40, 4)
    assert steps.lowest(first, first + 4).tolist() == level.reshape(10, 4).min(axis=1).tolist()


@pytest.mark.parametrize("table_up_to", [0, 100])
def test_compatibility_reads_as_its_matrix(monkeypatch, table_up_to):
    monkeypatch.setattr("fairsub_pyomo.core.compatible._TABLE_UP_TO", table_up_to)
    rng = np.random.default_rng(0)
    listed, universal, some = rng.random((9, 9)) < 0.2, np.arange(9) == 4, rng.random((9, 1)) < 0.5
    matrix = listed | universal | np.eye(9, dtype=bool)
    compatible, rows = Compatible.of(universal, *listed.nonzero()), np.array([8, 0, 8])
    assert (compatible[tuple(np.indices((9, 9)))] == matrix).all()
    assert (compatible[rows] == matrix[rows]).all()
    assert np.array_equal(compatible.nonzero(), matrix.nonzero())
    for axis in (0, 1):
        assert (compatible.sum(axis, where=some) == matrix.sum(axis, where=some)).all()


@pytest.mark.parametrize("paired", [False, True])
def test_memory_follows_the_moves(paired):
    """A ring of 5,000 nodes with a type for each move: a table of either would take 25 MB."""
    names = pl.int_range(5_000, eager=True).cast(pl.String)
    following = pl.concat([names[1:], names[:1]])
    moves = pl.DataFrame({"origin": names, "destination": following, "equipment": names})
    moves = moves.with_columns(departure=pl.lit("08:00"), arrival=pl.lit("09:00"))
    pairs = pl.DataFrame({"equipment": names, "substitute": following}) if paired else None
    changes = pl.DataFrame({"move_id": ["1"], "to_equipment": ["1"], "count": [1]})
    tracemalloc.start()
    try:
        figures = verify(Instance(moves, compatibility=pairs, stock="planned"), changes[:0]).figures
        changed = verify(Instance(moves, compatibility=pairs), changes).figures
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert (figures.imbalance, changed.imbalance, changed.stock.short) == (10_000, 9_998, 1)
    assert peak < 20e6
