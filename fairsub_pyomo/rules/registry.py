"""Every table and rule that an instance may have. A new rule adds one line to `_RULES`."""

from pkgutil import resolve_name

from fairsub_pyomo.rules import composites, costs, schedulers
from fairsub_pyomo.rules.instance_rule import InstanceRule
from fairsub_pyomo.tables.catalogue import Catalogue
from fairsub_pyomo.tables.columns import COMPATIBILITY, MOVES, NODES

_RULES = (
    "locked:Locked",
    "allowed:Allowed",
    "site_limits:SiteLimits",
    "capacities:Capacities",
    "change_limits:ChangeLimits",
    "stock:Stock",
)
RULES: list[type[InstanceRule]] = [resolve_name(f"{__package__}.{rule}") for rule in _RULES]

_OPTIONAL = (
    *(NODES, COMPATIBILITY, composites.TABLE, costs.TABLE, schedulers.TABLE),
    *(rule.table for rule in RULES if rule.table),
)
OPTIONAL_TABLES: Catalogue = {table.name: table for table in _OPTIONAL}
TABLES: Catalogue = {MOVES.name: MOVES, **OPTIONAL_TABLES}


def names_a_table(argument: str, value: object) -> bool:
    """Whether this argument of `read_instance` is the path of a table."""
    return argument in OPTIONAL_TABLES and not OPTIONAL_TABLES[argument].is_word(value)
