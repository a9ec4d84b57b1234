"""Small histories with habits planted in them."""

from datetime import datetime, timedelta

import numpy as np
import polars as pl

from fairsub_pyomo import Instance, Ranker, train
from fairsub_pyomo.training.habits import learn_habit

NODES = pl.DataFrame({"node": list("ABCDEF"), "scheduler": ["north"] * 3 + ["south"] * 3})
MONDAY = datetime(2025, 1, 6)
QUICK = {"hidden": (16,), "learning_rate": 0.02, "epochs": 8}


def week(number: int, moves: int = 200) -> pl.DataFrame:
    """Before noon the north sends `box` and the south `flat`. After noon both send `tank`."""
    rng = np.random.default_rng(number)
    origin = rng.integers(6, size=moves)
    hour = rng.choice([5, 7, 9, 17, 19, 21], moves)
    hours = 24 * (7 * number + np.arange(moves) % 7) + hour
    return pl.DataFrame(
        {
            "origin": NODES["node"].gather(origin),
            "destination": NODES["node"].gather((origin + rng.integers(1, 6, moves)) % 6),
            "equipment": np.where(hour > 12, "tank", np.where(origin < 3, "box", "flat")),
            "departure": np.datetime64(MONDAY, "us") + hours * np.timedelta64(timedelta(hours=1)),
            "miles": rng.integers(50, 500, moves),
            "volume": rng.integers(100, 3000, moves),
            "size": rng.choice(["short", "long"], moves),
        }
    )


def instance(moves: pl.DataFrame) -> Instance:
    return Instance(moves, NODES)


def learn(*weeks: pl.DataFrame, **options):
    return train([instance(moves) for moves in weeks], **QUICK | options)


def learn_habits(*weeks: pl.DataFrame | Instance, start=None, **options):
    """Like `learn`, but quicker: it solves no plans."""
    usual = {"model": "full", "split": "stratified", "seed": 0, "search": 0, "refit": False}
    usual |= {"without": (), "trust": ()}
    habit, evaluation = learn_habit(
        [moves if isinstance(moves, Instance) else instance(moves) for moves in weeks],
        start=start and start._habit,
        **{name: options.pop(name, value) for name, value in usual.items()},
        settings=QUICK | options,
    )
    return Ranker(habit), evaluation


def favourites(ranker, moves: Instance) -> np.ndarray:
    return np.array(moves.network.equipment_names)[ranker.scores(moves).argmax(axis=1)]


def shuffled(moves: pl.DataFrame) -> pl.DataFrame:
    """The same moves with their types dealt at random."""
    return moves.with_columns(pl.col("equipment").shuffle(seed=1))
