"""Which column of a table plays which role."""

from collections.abc import Mapping

from fairsub_pyomo.errors import InputError
from fairsub_pyomo.tables.table import Table, listing

REQUIRED = ("origin", "destination", "equipment")
OPTIONAL = ("move_id", "count", "departure", "miles", "volume", "size")
ROLES = (*REQUIRED, *OPTIONAL, "node", "scheduler", "substitute")


def check_roles(columns: Mapping[str, str]) -> None:
    for role in columns:
        if role not in ROLES:
            raise InputError(
                f"--column cannot name {role!r}. Write ROLE=NAME, where ROLE is one of "
                f"{listing(ROLES, len(ROLES))}."
            )


def move_columns(table: Table, columns: Mapping[str, str]) -> dict[str, str]:
    """The column of each role that the moves table fills."""
    named = {role: table.require(role, columns) for role in REQUIRED}
    for role in OPTIONAL:
        if role in columns:
            named[role] = table.require(role, columns)
        elif role not in columns.values() and table.find(role):
            named[role] = role
    roles: dict[str, str] = {}
    for role, name in named.items():
        if roles.setdefault(name, role) != role:
            raise InputError(
                f"{table.source}: column {name!r} cannot be both {roles[name]} and {role}. "
                "Give each its own column with --column."
            )
    return named
