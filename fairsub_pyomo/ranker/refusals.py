"""Answers: the chance that a scheduler refuses a change.

A scheduler keeps the move as it is (`refuse-move`), or failing that turns down the new type
(`refuse`), or accepts. Each of the two refusals has a logistic model, whose log-odds are the sum
of the effects that fit the change.
"""

import logging
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl
from scipy.sparse import csr_array

from fairsub_pyomo.core.network import Floats, Ints, Network
from fairsub_pyomo.ranker.archive import Stored
from fairsub_pyomo.ranker.encoding import positions

logger = logging.getLogger("fairsub_pyomo")

REFUSALS = ("refuse-move", "refuse")
MOVE_FACTS = ("scheduler", "origin", "destination", "from_equipment", "kind")
FACTS = (*MOVE_FACTS, "to_equipment")
"""What is known of a change, under the names of changes.csv."""
EFFECTS = pl.Schema({**dict.fromkeys((*FACTS, "response"), pl.String), "effect": pl.Float64})
RECORD = pl.Schema(
    {
        **dict.fromkeys((*FACTS, "response", "move_id"), pl.String),
        **dict.fromkeys(("day", "round", "week"), pl.Float64),
    }
)
_KINDS = ("collaborative", "internal")


@dataclass(frozen=True, eq=False, repr=False)
class Refusals:
    effects: pl.DataFrame
    """`EFFECTS`. Each adds to the log-odds of its `response` wherever the facts that it has fit."""
    record: pl.DataFrame
    """`RECORD`: the answers that were learned. `day` is that of the departure, if it is known."""

    def on(self, network: Network) -> "Chances":
        if not self.record["origin"].is_in(network.node_names).any():
            logger.warning(
                "The ranker's answers name none of these nodes. Are they of another network?"
            )
        return Chances(self.effects, network)

    def stored(self) -> Stored:
        frames = {"effects": self.effects, "record": self.record}
        texts = [column for frame in frames.values() for column in frame.select(pl.col(pl.String))]
        names = pl.concat(texts).drop_nulls().unique().sort().to_list()
        arrays = {
            f"{table}.{column.name}": (
                positions(column, names).astype(np.int32)
                if column.dtype == pl.String
                else column.to_numpy()
            )
            for table, frame in frames.items()
            for column in frame
        }
        return Stored({"names": names}, arrays)

    @classmethod
    def of(cls, stored: Stored) -> "Refusals":
        effects, record = _frame(stored, "effects", EFFECTS), _frame(stored, "record", RECORD)
        needed = effects["effect"], record["week"], record["round"]
        if not all(len(each) and np.isfinite(each.to_numpy()).all() for each in needed):
            raise ValueError("the answers or their effects are incomplete")
        return cls(effects, record)


class Chances:
    """The effects under the codes of one network, less those of names that it lacks."""

    def __init__(self, effects: pl.DataFrame, network: Network) -> None:
        self.network = network
        nodes, types = network.node_names, network.equipment_names
        names = dict(
            zip(FACTS, (network.scheduler_names, nodes, nodes, types, _KINDS, types), strict=True)
        )
        codes = pl.DataFrame({fact: positions(effects[fact], names[fact]) for fact in FACTS})
        coded = effects.with_columns(
            codes[fact].set(effects[fact].is_null(), None) for fact in FACTS
        )
        coded = coded.filter(pl.col(fact).ne_missing(-1) for fact in FACTS)
        self._sizes = {fact: len(names[fact]) for fact in FACTS}
        self._tables = {
            response: _LogOdds(coded.filter(response=response), self._sizes)
            for response in REFUSALS
        }

    def __call__(self, rows: Ints) -> Floats:
        """Per row of the moves and type, the chance of either refusal."""
        network, origin = self.network, self.network.origin[rows]
        facts = {
            "scheduler": network.node_scheduler[origin],
            "origin": origin,
            "destination": network.destination[rows],
            "from_equipment": network.equipment[rows],
            "kind": network.is_internal(rows),
        }
        keeps, declines = (self._tables[response].log_odds(facts) for response in REFUSALS)
        return 1 - 1 / ((1 + np.exp(keeps)) * (1 + np.exp(declines)))


class _LogOdds:
    """A sparse row for each set of facts of a move. Its last column is for any new type."""

    def __init__(self, effects: pl.DataFrame, sizes: Mapping[str, int]) -> None:
        self.sizes, types = sizes, sizes["to_equipment"]
        self.terms: list[tuple[list[str], Ints, int]] = []
        row, column = np.zeros(effects.height, np.int64), effects["to_equipment"].fill_null(types)
        bits = 1 << np.arange(len(MOVE_FACTS))
        given = effects.select(pl.col(MOVE_FACTS).is_not_null()).to_numpy() @ bits
        facts, rows = {fact: effects[fact].fill_null(0).to_numpy() for fact in MOVE_FACTS}, 0
        for pattern in np.unique(given):
            term = [fact for fact, has in zip(MOVE_FACTS, pattern & bits, strict=True) if has]
            own = given == pattern
            keys, position = np.unique(self._keys(facts, term)[own], return_inverse=True)
            self.terms.append((term, keys, rows))
            row[own], rows = rows + position, rows + len(keys)
        values = effects["effect"].to_numpy().astype(np.float32)
        # One more row, left empty, stands for facts that no answer has had.
        self.matrix = csr_array((values, (row, column.to_numpy())), (rows + 1, types + 1))
        self.for_any = self.matrix[:, [types]].toarray().ravel()
        self.matrix = self.matrix[:, :types]

    def log_odds(self, facts: Mapping[str, Any]) -> Floats:
        """Per move and type."""
        moves, unknown = len(facts["origin"]), len(self.for_any) - 1
        found = np.empty((moves, len(self.terms)), np.int64)
        for k, (term, keys, first) in enumerate(self.terms):
            wanted = self._keys(facts, term)
            at = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
            found[:, k] = np.where(keys[at] == wanted, first + at, unknown)
        total = self.for_any[found].sum(axis=1, keepdims=True)
        if not self.matrix.nnz:
            return np.broadcast_to(total, (moves, self.matrix.shape[1]))
        starts = np.arange(moves + 1) * len(self.terms)
        fits = csr_array((np.ones(found.size, "f4"), found.ravel(), starts), (moves, unknown + 1))
        return total + (fits @ self.matrix).toarray()

    def _keys(self, facts: Mapping[str, Any], term: list[str]) -> Ints:
        keys = np.zeros(len(facts["origin"]), np.int64)
        for fact in term:
            keys = keys * self.sizes[fact] + facts[fact]
        return keys


def _frame(stored: Stored, table: str, schema: pl.Schema) -> pl.DataFrame:
    names = pl.Series([*stored.header["names"], None], dtype=pl.String)
    columns = {name: stored.arrays[f"{table}.{name}"] for name in schema}
    return pl.DataFrame(
        (
            names.gather(array) if schema[name] == pl.String else pl.Series(array).fill_nan(None)
        ).alias(name)
        for name, array in columns.items()
    ).cast(schema)
