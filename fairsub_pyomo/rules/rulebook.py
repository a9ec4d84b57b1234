"""All the rules of one run, asked as one."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import polars as pl

from fairsub_pyomo.core.network import Bools, Ints, Network
from fairsub_pyomo.core.plan import Plan
from fairsub_pyomo.core.rows import Rows
from fairsub_pyomo.core.timeline import Timeline
from fairsub_pyomo.errors import InputError
from fairsub_pyomo.rules.changes import Changes
from fairsub_pyomo.rules.rule import Rule, Violation, forbidden_by, rows_of
from fairsub_pyomo.rules.timed_rule import TimedRule
from fairsub_pyomo.tables.cells import Cells


@dataclass(frozen=True, eq=False)
class Rulebook:
    network: Network
    moves: Cells
    rules: tuple[Rule, ...] = ()
    read_timeline: Callable[[], Timeline | None] = lambda: None
    """Called when no rule keeps the stock. It should remember its answer."""
    _read: dict[tuple[str, ...], pl.DataFrame] = field(default_factory=dict)
    """The columns that rules have asked for."""

    @property
    def timed(self) -> TimedRule | None:
        """The rule that keeps the stock, if there is one."""
        return next((rule for rule in self.rules if isinstance(rule, TimedRule)), None)

    @property
    def timeline(self) -> Timeline | None:
        """The stock through the week, whenever the moves have readable times."""
        return self.timed.timeline if self.timed else self.read_timeline()

    def pooled(self, members: Ints, starts: Ints) -> "Rulebook":
        """The rules as they apply to groups whose moves differ in time: a relaxation."""
        rules = (r.pooled(members, starts) if isinstance(r, TimedRule) else r for r in self.rules)
        return replace(self, rules=tuple(rules))

    def plus(self, rules: Sequence[Rule]) -> "Rulebook":
        """With a user's own rules added."""
        if not isinstance(rules, Sequence) or not all(isinstance(rule, Rule) for rule in rules):
            raise InputError(f"rules is {rules!r}. Give a list of objects made from Rule classes.")
        for rule in rules:
            names = [rule.columns] if isinstance(rule.columns, str) else rule.columns
            if missing := [name for name in names if name not in self.moves.columns]:
                raise InputError(
                    f"The rule {rule.name} reads the column {missing[0]!r}, which the moves lack. "
                    f"They have: {', '.join(self.moves.columns)}."
                )
        return replace(self, rules=(*self.rules, *rules)) if rules else self

    def traits(self) -> Iterator[Ints]:
        for rule in self.rules:
            yield from rule.traits(self.network)
            for column in self._columns(rule):
                yield column.rank("dense").fill_null(0).to_numpy().astype(np.int64)

    def says(self, part: str) -> bool:
        """Whether any rule has this part of its own."""
        return any(getattr(type(rule), part) is not getattr(Rule, part) for rule in self.rules)

    def forbidden(self, row: Ints, equipment: Ints) -> Bools:
        banned = np.zeros(len(row), bool)
        for rule in self.rules:
            if (own := forbidden_by(rule, self._changes(rule, row, equipment))) is not None:
                banned |= own
        return banned

    @cached_property
    def fixed(self) -> Plan:
        """The changes that every plan makes."""
        parts = (rule.fixes(self.network) for rule in self.rules)
        return Plan.joined([part for part in parts if part is not None])

    @cached_property
    def earlier(self) -> Plan | None:
        """The open changes of the plan that is being revised, if one is."""
        parts = [plan for rule in self.rules if (plan := rule.revises(self.network)) is not None]
        return Plan.joined(parts) if parts else None

    def rows(self, row: Ints, equipment: Ints) -> Rows:
        """The limits on these changes, once the fixed ones have had their share."""
        fixed, size = self.fixed, len(row)
        row, equipment = np.append(row, fixed.row), np.append(equipment, fixed.equipment)
        parts = [
            rows
            for rule in self.rules
            for rows in rows_of(rule, self._changes(rule, row, equipment))
        ]
        if not parts:
            return Rows.none(size)
        rows = Rows.joined(parts)
        if not len(fixed.row):
            return rows
        left = rows.slack(np.arange(size, len(row)), fixed.count)
        return replace(rows.of(slice(size)), most=left)

    def violations(self, plan: Plan) -> Iterator[Violation]:
        """Each rule's own check of a plan whose rows and types exist."""
        for rule in self.rules:
            for found in rule.violations(self._changes(rule, plan.row, plan.equipment), plan.count):
                if found.changes is None or found.changes.any():
                    yield found

    def _columns(self, rule: Rule) -> pl.DataFrame:
        names = (rule.columns,) if isinstance(rule.columns, str) else tuple(rule.columns)
        if names not in self._read:
            self._read[names] = self.moves.select(names)
        return self._read[names]

    def _changes(self, rule: Rule, row: Ints, equipment: Ints) -> Changes:
        return Changes(self.network, row, equipment, self._columns(rule))
