"""The three tables of a network, and which column of a table plays which role."""

import logging
import shlex
from collections.abc import Collection, Mapping

from fairsub_pyomo.errors import InputError
from fairsub_pyomo.tables.catalogue import Catalogue, TableSpec
from fairsub_pyomo.tables.spelling import listing
from fairsub_pyomo.tables.table import Table

logger = logging.getLogger("fairsub_pyomo")

REQUIRED = ("origin", "destination", "equipment")
ON_DEMAND = (
    *("departure", "arrival", "duration", "date", "days", "miles", "volume", "size"),
    *("origin_latitude", "origin_longitude", "destination_latitude", "destination_longitude"),
)
"""Roles whose columns are not checked until something reads them."""
OPTIONAL = ("move_id", "count", *ON_DEMAND, "locked", "allowed", "change_cost")
MOVES = TableSpec("moves", (*REQUIRED, *OPTIONAL), "The table of planned moves.")
NODES = TableSpec(
    "nodes", ("node", "scheduler", "latitude", "longitude"), "The table of each node's scheduler."
)
COMPATIBILITY = TableSpec(
    "compatibility", ("equipment", "substitute"), "The table of allowed substitutions."
)


def check_roles(columns: Mapping[str, str], catalogue: Catalogue) -> None:
    roles = tuple(dict.fromkeys(role for table in catalogue.values() for role in table.roles))
    if not isinstance(columns, Mapping):
        raise InputError(
            f"columns must map each role to its column, not be a {type(columns).__name__}. "
            'Write it as columns={"origin": "From"}.'
        )
    for role, name in columns.items():
        if role not in roles or not isinstance(name, str):
            raise InputError(
                f"--column cannot name {role!r} as {name!r}. Write ROLE=NAME, where ROLE is one of "
                f"{listing(roles, len(roles))}."
            )


def warn_of_unused(
    columns: Mapping[str, str], found: Collection[str], catalogue: Catalogue
) -> None:
    """A column was named for a role that none of the tables `found` has."""
    unused: dict[str, list[str]] = {}
    for role, name in columns.items():
        homes = [table.name for table in catalogue.values() if role in table.roles]
        if not any(table in found for table in homes):
            unused.setdefault(homes[0], []).append(f"--column {shlex.quote(f'{role}={name}')}")
    for table, flags in unused.items():
        logger.warning(
            "Not used, since no %s table was read: %s. Give the table by %s.",
            table,
            " ".join(flags),
            catalogue[table].flag,
        )


def move_columns(table: Table, columns: Mapping[str, str]) -> dict[str, str]:
    """The column of each role that the moves table fills."""
    asked = [role for role in MOVES.roles if role in REQUIRED or role in columns]
    if missing := [role for role in asked if not table.matches(columns.get(role, role))]:
        raise table.missing(missing, columns)
    named = {role: table.require(role, columns) for role in asked}
    for role in OPTIONAL:
        free = [name for name in table.matches(role) if name not in named.values()]
        if free and role not in named:
            named[role] = free[0] if role in ON_DEMAND else table.one_of(free, role)
    roles: dict[str, str] = {}
    for role, name in named.items():
        if roles.setdefault(name, role) != role:
            raise InputError(
                f"{table.source}: column {name!r} cannot be both {roles[name]} and {role}. "
                "Give each its own column with --column."
            )
    return named
