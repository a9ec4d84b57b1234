"""How many moves each row stands for, by its `count` and its `days`."""

import logging
import re
import shlex
from collections.abc import Mapping

import numpy as np
import polars as pl

from fairsub_pyomo.core.network import Ints
from fairsub_pyomo.tables.limits import MAX_COUNT, MAX_MOVES, check_limit
from fairsub_pyomo.tables.spelling import header_key
from fairsub_pyomo.tables.table import Table
from fairsub_pyomo.tables.values.numbers import counts
from fairsub_pyomo.tables.values.weekdays import days_flag, days_run, has_patterns

logger = logging.getLogger("fairsub_pyomo")

_LIKE = {
    "count": r"counts|count\W.*|qty|quantity|frequency|n(um(ber)?(of)?)?(moves|trips)",
    "days": r"weekdays|(op|operating|running|service)days|daysof(op|operation|week|theweek)",
}
_MEANING = {"count": "is how many it stands for", "days": "holds the weekdays on which it runs"}
_CHECK = "Check the counts."


def count_moves(
    table: Table, frame: pl.DataFrame, roles: Mapping[str, str], named: Mapping[str, str]
) -> tuple[Ints, dict[str, str]]:
    """Each row's moves, and the roles, less `days` if that column does not count them."""
    roles = dict(roles)
    if "count" in roles:
        count = counts(table, frame[roles["count"]], least=0)
    else:
        count = np.broadcast_to(np.int64(1), frame.height)  # Takes no memory.
    if "days" in roles and not ("days" in named or _counts_unasked(table, frame, roles)):
        del roles["days"]
    if "days" in roles:
        count = count * days_run(table, frame[roles["days"]])
        check_limit(table.source, int(count.max(initial=0)), MAX_COUNT, "moves in a row", _CHECK)
    elif "count" not in roles:
        _warn_of_uncounted(table, roles)
    check_limit(table.source, int(count.sum()), MAX_MOVES, "moves", _CHECK)
    return count, roles


def _counts_unasked(table: Table, frame: pl.DataFrame, roles: Mapping[str, str]) -> bool:
    """Beside weekdays, a count may be for the week or for each day. Only the user knows."""
    days = frame[roles["days"]]
    if not has_patterns(table, days):
        return False
    if "count" in roles:
        logger.warning(
            "%s: %r is taken as all of a row's moves, whatever its weekdays. If it is the moves "
            "on each of those days, add %s.",
            table.source,
            roles["count"],
            days_flag(days.name),
        )
        return False
    logger.warning(
        "%s: %r is read as weekdays, and a row is one move on each of its days. Confirm that "
        "with %s, or rename the column.",
        table.source,
        days.name,
        days_flag(days.name),
    )
    return True


def _warn_of_uncounted(table: Table, roles: Mapping[str, str]) -> None:
    for name in table.header:
        for role, like in _LIKE.items():
            if name not in roles.values() and re.fullmatch(like, header_key(name)):
                logger.warning(
                    "%s: each row is taken as one move. If %r %s, add %s.",
                    table.source,
                    name,
                    _MEANING[role],
                    f"--column {role}={shlex.quote(name)}",
                )
