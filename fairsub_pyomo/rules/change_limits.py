"""The change_limits table: each row caps the changes that match it, and a blank matches all.

For each row k, Σ x_j ≤ max_changes_k over the changes j that agree with all its filled cells.
"""

import logging
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import polars as pl
from scipy.sparse import csr_array

from fairsub_pyomo.core.network import Bools, Ints
from fairsub_pyomo.core.rows import Rows
from fairsub_pyomo.rules.changes import KINDS, Changes
from fairsub_pyomo.rules.instance_rule import Inputs, InstanceRule
from fairsub_pyomo.rules.rule import Violation
from fairsub_pyomo.rules.rule_table import RuleTable
from fairsub_pyomo.rules.type_names import check_types
from fairsub_pyomo.tables.catalogue import TableSpec
from fairsub_pyomo.tables.limits import MAX_COUNT
from fairsub_pyomo.tables.spelling import header_key, listing
from fairsub_pyomo.tables.table import Table
from fairsub_pyomo.tables.values.names import Labels
from fairsub_pyomo.tables.values.text import refuse_values

logger = logging.getLogger("fairsub_pyomo")

_KEYS = {
    "origin": "origin",
    "destination": "destination",
    "scheduler": "scheduler",
    "equipment": "from_equipment",
    "substitute": "to_equipment",
    "kind": "kind",
}
"""For each column that narrows a limit, the column of changes.csv that it is held against."""
_REMARKS = ("note", "notes", "comment", "comments", "reason", "name")

TABLE = TableSpec(
    "change_limits", (*_KEYS, "max_changes"), "The table of caps on chosen sets of changes."
)


@dataclass(eq=False)
class ChangeLimits(InstanceRule):
    table = TABLE

    source: Table
    most: Ints
    """Per row of the table."""
    names: pl.DataFrame
    """Its cells under `_KEYS`, null for a blank. The check of a plan reads these."""
    codes: pl.DataFrame
    """The same as the network's codes. The search reads these."""

    @property
    def name(self) -> str:
        return f"the {TABLE.name} table"

    @classmethod
    def read(cls, inputs: Inputs) -> "ChangeLimits | None":
        if (rules := inputs.tables.get(TABLE.name)) is None:
            return None
        column, most = (
            rules.column("max_changes"),
            rules.amounts("max_changes", MAX_COUNT, whole=True),
        )
        remedy = "Write the most changes that may match, or remove the row."
        refuse_values(rules.table, column, most.is_null(), remedy)
        keys = {role: rules.names_or_any(role) for role in _KEYS}
        _warn_of_other_columns(rules)
        if most.is_empty():
            return None
        codes = pl.DataFrame({role: _codes(role, each, inputs) for role, each in keys.items()})
        names = pl.DataFrame({role: each.to_list() for role, each in keys.items()})
        return cls(
            rules.table,
            most.cast(pl.Int64).to_numpy(),
            names.with_columns(pl.col("kind").str.to_lowercase()).select(
                pl.all().replace("", None)
            ),
            codes.select(pl.all().replace(-1, None)),
        )

    def forbids(self, changes: Changes) -> Bools:
        banned = np.zeros(len(changes), np.bool_)
        banned[self._matches(changes, self.most == 0)[0]] = True
        return banned

    def rows(self, changes: Changes) -> Iterator[Rows]:
        """A limit that no change matches makes no row."""
        change, limit = self._matches(changes, self.most > 0)
        used = np.bincount(limit, minlength=len(self.most)) > 0
        if used.any():
            entries = np.ones(len(change)), (change, np.cumsum(used)[limit] - 1)
            use = csr_array(entries, shape=(len(changes), used.sum()))
            yield Rows.plain(use, self.most[used].astype(float))

    def violations(self, changes: Changes, count: Ints) -> Iterator[Violation]:
        made = changes.frame.select(**_KEYS).with_columns(count=count).with_row_index("change")
        totals: dict[tuple[str, ...], dict[tuple[str, ...], tuple[int, list[int]]]] = {}
        for index, cells in enumerate(self.names.iter_rows(named=True)):
            roles = tuple(role for role in _KEYS if cells[role] is not None)
            if roles not in totals:
                groups = made.group_by(*roles, all=pl.lit(0)).agg(pl.sum("count"), "change")
                totals[roles] = {row[:-3]: row[-2:] for row in groups.iter_rows()}
            total, matching = totals[roles].get(tuple(cells[role] for role in roles), (0, []))
            if total <= (most := self.most[index]):
                continue
            place = f"{self.source.source}, {self.source.place(index)},"
            if most:
                yield Violation(f"{total:,} changes match {place} and its cap is {most:,}")
            else:
                at_fault = np.isin(np.arange(len(changes)), matching)
                yield Violation(f"{place} allows no such change", at_fault)

    def _matches(self, changes: Changes, chosen: Bools) -> tuple[Ints, Ints]:
        """Each pair of a change and a `chosen` limit that it matches.

        The limits that fill the same columns take one join between them.
        """
        limits = self.codes.with_row_index("limit").filter(chosen)
        fields = {
            "origin": "origin",
            "destination": "destination",
            "scheduler": "scheduler",
            "equipment": "planned",
            "substitute": "equipment",
            "kind": "internal",
        }
        pairs = [np.zeros((0, 2), np.int64)]
        for filled, alike in limits.group_by(pl.col(*_KEYS).is_not_null(), maintain_order=True):
            roles = [role for role, is_filled in zip(_KEYS, filled, strict=True) if is_filled]
            own = {role: getattr(changes, fields[role]).astype(np.int32) for role in roles}
            frame = pl.DataFrame({"change": np.arange(len(changes)), **own})
            found = frame.join(alike, on=roles) if roles else frame.join(alike, how="cross")
            pairs.append(found.select("change", "limit").to_numpy())
        change, limit = np.concatenate(pairs).T
        return change, limit


def _codes(role: str, labels: Labels, inputs: Inputs) -> Ints:
    """-1 for a blank. A node or type that the network lacks has a code that no change has."""
    network = inputs.network
    if role in ("origin", "destination"):
        return inputs.node_codes(labels)
    if role == "scheduler":
        remedy = "Correct the name, or give the scheduler a node in the nodes table."
        return labels.encode(
            network.scheduler_names, inputs.nodes_source or "a nodes table", remedy
        )
    if role == "kind":
        code = {"": -1} | {kind: place for place, kind in enumerate(KINDS)}
        kinds = np.array([code.get(name.lower(), -2) for name in labels.to_list()], np.int32)
        remedy = f"Write {' or '.join(KINDS)}, or leave it blank for both."
        refuse_values(labels.table, labels.column, kinds == -2, remedy)
        return kinds
    types = network.equipment_names
    check_types(labels, types)
    return labels.encode([*types, *labels.distinct.difference(types)], "the fleet", "")


def _warn_of_other_columns(rules: RuleTable) -> None:
    """A column with a misspelt name would leave its limits wider than was meant."""
    read = set(map(rules.find, TABLE.roles))
    others = [
        column.name
        for column in rules.frame
        if column.name not in read and header_key(column.name) not in _REMARKS and column.count()
    ]
    if others:
        logger.warning(
            "%s: not read, and so narrowing no limit: column %s. The columns that do are %s.",
            rules.table.source,
            listing(others),
            listing(_KEYS),
        )
