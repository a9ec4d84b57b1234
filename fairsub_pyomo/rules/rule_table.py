"""What the rule tables have in common: columns by role, bounded amounts, and one row per key."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import polars as pl

from fairsub_pyomo.errors import InputError
from fairsub_pyomo.tables.schema.moves import Moves
from fairsub_pyomo.tables.spelling import listing, trimmed
from fairsub_pyomo.tables.table import Table
from fairsub_pyomo.tables.values.names import Labels
from fairsub_pyomo.tables.values.numbers import numbers, parse_counts
from fairsub_pyomo.tables.values.text import refuse_unread, refuse_values

ANY = "*"

_SHARED = (
    *("equipment", "substitute", "node", "scheduler", "origin", "destination"),
    *("max_changes", "count"),
)
"""Roles for which `--column` may be meant for another table alone."""

Parse = Callable[[Table, pl.Series, str], pl.Series]
"""Reads a column as numbers, and refuses what it cannot read with this remedy."""


@dataclass(eq=False)
class RuleTable:
    table: Table
    columns: Mapping[str, str]

    @cached_property
    def frame(self) -> pl.DataFrame:
        return self.table.collect()

    def column(self, role: str) -> pl.Series:
        name = self.find(role)
        if name is None:
            raise self._missing([role])
        return self.frame[name]

    def require_any(self, *roles: str) -> None:
        if not any(map(self.find, roles)):
            raise self._missing(roles)

    def names(self, role: str) -> Labels:
        return Labels.of(self.table, self.column(role)).filled()

    def names_or_any(self, role: str) -> Labels:
        """Blank for a blank or `ANY`, and throughout if there is no such column."""
        if self.find(role) is None and (role in _SHARED or role not in self.columns):
            blanks = pl.repeat(
                None, self.frame.height, dtype=pl.Categorical(pl.Categories.random()), eager=True
            )
            return Labels.of(self.table, blanks.alias(role))
        labels = Labels.of(self.table, self.column(role))
        for error in (
            set(map(trimmed, labels.column.drop_nulls().unique())) - labels.distinct - {""}
        ):
            wrong = labels.column.cast(pl.String).str.contains(error, literal=True)
            refuse_values(
                self.table, labels.column, wrong, "Correct it, or leave it blank for all."
            )
        return replace(labels, names={k: "" if v == ANY else v for k, v in labels.names.items()})

    def amounts(
        self, role: str, most: float, *, whole: bool = False, parse: Parse = numbers
    ) -> pl.Series:
        """From 0 to `most`. Null for a blank, and throughout if there is no such column."""
        if role not in self.columns and self.find(role) is None:
            return pl.repeat(None, self.frame.height, dtype=pl.Float64, eager=True).alias(role)
        table, column, remedy = self.table, self.column(role), _remedy(most, whole)
        if whole:
            found = parse_counts(table, column, least=0).cast(pl.Float64).alias(column.name)
            refuse_unread(table, column, found, remedy)
        else:
            found = parse(table, column, remedy)
        refuse_values(table, column, ~found.is_between(0, most), remedy)
        return found

    def refuse_repeats(self, *keys: Labels, unless_same: Sequence[pl.Series] = ()) -> None:
        """A key may come again only with the same values in `unless_same`, if any are given."""
        first: dict[tuple[str, ...], int] = {}
        for index, key in enumerate(zip(*(each.to_list() for each in keys), strict=True)):
            earlier = first.setdefault(key, index)
            if earlier != index and not (
                unless_same and all(each[earlier] == each[index] for each in unless_same)
            ):
                problem = f"{listing(key)} is already given in {self.table.place(earlier)}"
                raise self.table.error(index, problem, "Keep one row, with the value meant.")

    def find(self, role: str) -> str | None:
        name = self.table.find(role, self.columns)
        return name or (self.table.find(role) if role in _SHARED else None)

    def _missing(self, roles: Sequence[str]) -> InputError:
        note = "If the table holds no rules, give it another name."
        return self.table.missing(roles, self.columns, note)


def move_amounts(
    moves: Moves, role: str, most: float, needed_by: str, parse: Parse = numbers
) -> pl.Series:
    """A column of the moves, from 0 to `most`, and null for a blank."""
    if role not in moves.columns:
        missing = moves.table.missing([role], moves.named)
        raise InputError(f"{needed_by} needs each move's {role}. {missing}")
    found = moves.parsed(role, lambda table, column: parse(table, column, _remedy(most)))
    refuse_values(moves.table, found, ~found.is_between(0, most), _remedy(most))
    return found


def _remedy(most: float, whole: bool = False) -> str:
    return f"Write a {'whole' if whole else 'plain'} number from 0 to {most:,}."
