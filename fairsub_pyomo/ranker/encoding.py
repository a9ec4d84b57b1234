"""From features to the network's inputs. An unknown or missing value contributes nothing."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from fairsub_pyomo.core.network import Floats, Ints
from fairsub_pyomo.ranker.features import AMOUNTS, CATEGORIES, PERIODS

_MOST_DEVIATIONS = 5


@dataclass(frozen=True, eq=False)
class EncodedMoves:
    codes: Ints
    """`[move, category]`: the value's position among all the vocabularies, from 1. 0 is unknown."""
    numbers: Floats

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, rows: Ints | slice) -> "EncodedMoves":
        return EncodedMoves(self.codes[rows], self.numbers[rows])


@dataclass(frozen=True)
class Encoding:
    vocabularies: Mapping[str, Sequence[str]]
    scales: Mapping[str, Sequence[float]]
    """The mean and the deviation of each amount's logarithm."""
    times: Sequence[str]

    @property
    def number_widths(self) -> dict[str, int]:
        """How many columns of `EncodedMoves.numbers` each feature fills, in order."""
        return dict.fromkeys(self.scales, 2) | dict.fromkeys(self.times, 4)

    @property
    def widths(self) -> dict[str, int]:
        """How many input units each feature has."""
        return {name: len(known) for name, known in self.vocabularies.items()} | self.number_widths

    def encode(self, moves: pl.DataFrame) -> EncodedMoves:
        codes = np.zeros((moves.height, len(self.vocabularies)), np.int32)
        first = 1
        for k, (name, known) in enumerate(self.vocabularies.items()):
            if name in moves:
                position = positions(moves[name], known)
                codes[:, k] = np.where(position < 0, 0, position + first)
            first += len(known)
        numbers = np.zeros((moves.height, sum(self.number_widths.values())), np.float32)
        first = 0
        for name, width in self.number_widths.items():
            if name in moves:
                for k, unit in enumerate(self._units(moves[name]), first):
                    numbers[:, k] = np.nan_to_num(unit)
            first += width
        return EncodedMoves(codes, numbers)

    def _units(self, column: pl.Series) -> list[Floats]:
        if column.name in PERIODS:
            angle = column.cast(pl.Float32).to_numpy() * (2 * np.pi / PERIODS[column.name])
            return [wave(turns * angle) for turns in (1, 2) for wave in (np.sin, np.cos)]
        mean, deviation = self.scales[column.name]
        standard = (_logarithm(column) - mean) / deviation
        given = np.isfinite(standard).astype(np.float32)
        return [standard.clip(-_MOST_DEVIATIONS, _MOST_DEVIATIONS), given]


def fit_encoding(
    moves: pl.DataFrame, features: Sequence[str], earlier: Encoding | None = None
) -> Encoding:
    """Fit to the training moves. An earlier encoding keeps its scales and its codes' order."""
    earlier = earlier or Encoding({}, {}, [])
    vocabularies, scales, times = {}, {}, []
    for name in features:
        values = moves[name].drop_nulls() if name in moves else pl.Series()
        if values.is_empty() and name not in earlier.widths:
            continue
        if name in CATEGORIES:
            vocabularies[name] = extended(earlier.vocabularies.get(name, []), values)
        elif name in earlier.scales:
            scales[name] = earlier.scales[name]
        elif name in AMOUNTS:
            logarithm = _logarithm(values)
            scales[name] = [float(logarithm.mean()), max(float(logarithm.std()), 1e-3)]
        else:
            times.append(name)
    return Encoding(vocabularies, scales, times)


def positions(names: pl.Series, known: Sequence[str], missing: int = -1) -> Ints:
    """The place of each name in `known`. A name that it lacks, or a blank, gets `missing`."""
    position = names.cast(pl.Enum(list(known)), strict=False).to_physical()
    return position.cast(pl.Int64).fill_null(missing).to_numpy()


def extended(known: Sequence[str], values: pl.Series) -> list[str]:
    """The known names, and then the new ones."""
    return [*known, *sorted(set(values.unique()).difference(known))]


def _logarithm(column: pl.Series) -> Floats:
    """Like a logarithm for large amounts, and defined for zero and below."""
    return np.arcsinh(column.to_numpy())
