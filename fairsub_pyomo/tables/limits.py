"""How large an input may be."""

from fairsub_pyomo.errors import InputError
from fairsub_pyomo.runtime.memory import check_fits

MAX_ROWS = 100_000_000
MAX_COLUMNS = 16_384
MAX_CELLS = 1_000_000_000
MAX_SHEET_CELLS = 50_000_000
MAX_BYTES = 8 * 10**9
MAX_COUNT = 10**9
MAX_MOVES = 10**12
MAX_NODES = 100_000
MAX_TYPES = 100_000
MAX_BALANCES = 100_000_000
"""Nodes times types, for the rules that need a table of them all."""
MAX_UNITS = 1_000
"""In one composite. With `MAX_MOVES`, every imbalance is still exact as a float."""
MAX_VOLUME = 10**12
MAX_MILES = 1_000_000
MAX_COST = 10**9
MAX_COSTED_TYPES = 2_000
MAX_WEIGHT_RATIO = 10**6
MAX_PACKING = 200
FREELY_UNPACKED = 200 * 10**6
"""Up to this many bytes, a file may be packed more tightly than `MAX_PACKING` to one."""

_LEAST_BYTES_A_ROW = 25

SPLIT = "Split the schedule, or leave out what is not needed."


def check_limit(source: str, found: int, limit: int, what: str, remedy: str = SPLIT) -> None:
    if found > limit:
        raise InputError(
            f"{source}: {found:,} {what} are more than the limit of {limit:,}. {remedy}"
        )


def check_shape(source: str, rows: int, columns: int) -> None:
    check_limit(source, rows, MAX_ROWS, "rows")
    check_limit(source, columns, MAX_COLUMNS, "columns")
    check_limit(source, rows * columns, MAX_CELLS, "cells")
    check_fits(f"{source}: {rows:,} rows", rows * _LEAST_BYTES_A_ROW)


def unpacked_limit(packed: int) -> int:
    """The most bytes that a file of `packed` bytes may unpack to."""
    return min(MAX_BYTES, max(FREELY_UNPACKED, MAX_PACKING * packed))


def check_unpacked(source: str, unpacked: int, limit: int) -> None:
    if unpacked > limit:
        raise InputError(
            f"{source} unpacks to more than {limit:,} bytes, the limit for a file of its size. "
            "If it is sound, unpack it yourself or save it as CSV."
        )
