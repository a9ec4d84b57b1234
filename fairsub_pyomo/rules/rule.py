"""What a rule may say about plans. Every part is optional."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from fairsub_pyomo.core.network import Bools, Ints, Network
from fairsub_pyomo.core.plan import Plan
from fairsub_pyomo.core.rows import Rows
from fairsub_pyomo.errors import InputError
from fairsub_pyomo.rules.changes import Changes


@dataclass(frozen=True, eq=False)
class Violation:
    fault: str
    """What is wrong, as a clause: "the move is locked"."""
    changes: Bools | None = None
    """The changes at fault, unless it is the plan as a whole."""


class Rule:
    """A constraint on plans. It holds for every objective, method and solver, and in the bounds.

    The search asks about one move on behalf of all that share its lane, its planned type and the
    rule's `columns`. The finished plan is then checked move by move, with `violations`.
    """

    columns: Sequence[str] = ()
    """The columns of the moves that the rule reads from `changes.frame`."""

    @property
    def name(self) -> str:
        return type(self).__name__

    def traits(self, network: Network) -> Iterable[Ints]:
        """Codes from 0, per row of the moves, for whatever else makes the rule tell moves apart."""
        return ()

    def forbids(self, changes: Changes) -> ArrayLike | None:
        """True for each change that no plan may make."""
        return None

    def fixes(self, network: Network) -> Plan | None:
        """The changes that every plan makes. They count in the burdens and in every row."""
        return None

    def revises(self, network: Network) -> Plan | None:
        """The open changes of an earlier plan, on other moves than the fixed ones.

        After Stage 1, the search then seeks the fewest changes that are not among these.
        """
        return None

    def rows(self, changes: Changes) -> Iterable[tuple[ArrayLike, float] | Rows]:
        """Pairs (a, most), each saying Σ_j a_j·x_j ≤ most, where x_j moves make change j."""
        return ()

    def violations(self, changes: Changes, count: Ints) -> Iterator[Violation]:
        """What is wrong with the plan that makes each of these changes to `count` moves."""
        if (banned := forbidden_by(self, changes)) is not None:
            yield Violation(f"the rule {self.name} forbids the change", banned)
        if (fixed := self.fixes(changes.network)) is not None and not _makes(changes, count, fixed):
            yield Violation(f"it lacks a change that the rule {self.name} fixes")
        for number, rows in enumerate(rows_of(self, changes), 1):
            if excess := rows.excess(np.arange(len(changes)), count).sum():
                yield Violation(f"it breaks row {number} of the rule {self.name} by {excess:g}")


def forbidden_by(rule: Rule, changes: Changes) -> Bools | None:
    banned = rule.forbids(changes)
    return None if banned is None else _per_change(rule, "forbids", banned, len(changes)) != 0


def rows_of(rule: Rule, changes: Changes) -> Iterator[Rows]:
    for given in rule.rows(changes):
        if isinstance(given, Rows):
            yield given
            continue
        if not isinstance(given, tuple) or len(given) != 2 or np.isnan(given[1]):
            raise InputError(f"{rule.name}.rows must give pairs of coefficients and a limit.")
        use = _per_change(rule, "rows", given[0], len(changes))
        if given[1] < np.inf:
            yield Rows.plain(csr_array(use[:, None]), np.array([given[1]]))


def _makes(changes: Changes, count: Ints, fixed: Plan) -> bool:
    types = len(changes.network.equipment_names)
    row = np.append(changes.row, fixed.row).astype(np.int64)
    keys = row * types + np.append(changes.equipment, fixed.equipment)
    spare = np.bincount(np.unique(keys, return_inverse=True)[1], np.append(count, -fixed.count))
    return bool((spare >= 0).all())


def _per_change(rule: Rule, part: str, values: ArrayLike, changes: int) -> np.ndarray:
    found = np.asarray(values)
    if found.shape != (changes,) or found.dtype.kind not in "biuf" or not np.isfinite(found).all():
        raise InputError(
            f"{rule.name}.{part} must give a number, or true or false, for each of the "
            f"{changes:,} changes, with no blanks."
        )
    return found
