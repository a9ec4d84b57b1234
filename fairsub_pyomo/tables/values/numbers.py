"""A column as numbers, with either decimal mark and with or without thousands marks."""

import polars as pl

from fairsub_pyomo.core.network import Ints
from fairsub_pyomo.tables.limits import MAX_COUNT
from fairsub_pyomo.tables.table import Table, reading
from fairsub_pyomo.tables.values.text import as_text, refuse_unread, refuse_values, spread


def numbers(table: Table, column: pl.Series, remedy: str = "Write a number.") -> pl.Series:
    """Finite numbers, and null for a blank. Anything else is refused."""
    parsed = _parse(table, column, whole=False)
    refuse_unread(table, column, parsed, remedy)
    return parsed


def parse_counts(table: Table, column: pl.Series, least: int = 1) -> pl.Series:
    """Whole numbers of moves, and null for any other value."""
    number = _parse(table, column, whole=True)
    good = number.is_between(least, MAX_COUNT) & (number == number.floor())
    return pl.select(pl.when(good).then(number.cast(pl.Int64, strict=False))).to_series()


def counts(table: Table, column: pl.Series, least: int = 1) -> Ints:
    """Whole numbers of moves. Anything else is refused, and so is a blank."""
    number = parse_counts(table, column, least)
    remedy = f"Use a whole number from {least} to {MAX_COUNT:,}, or remove the row."
    refuse_values(table, column, number.is_null(), remedy)
    return number.to_numpy()


def _parse(table: Table, column: pl.Series, *, whole: bool) -> pl.Series:
    with reading(f"{table.source}, column {column.name!r},"):
        if column.dtype.is_numeric():
            number = column.cast(pl.Float64)
        else:
            plain = column.cast(pl.String).cast(pl.Int64, strict=False)
            if plain.null_count() == column.null_count():
                return plain.cast(pl.Float64)
            number = _from_text(table, as_text(column), whole)
    return pl.select(pl.when(number.is_finite()).then(number)).to_series().alias(column.name)


def _from_text(table: Table, texts: pl.Series, whole: bool) -> pl.Series:
    """Only 1,234 and 1.234 read both ways. The column's other values may show which is meant."""
    distinct = texts.unique().drop_nulls()
    digits = distinct.str.normalize("NFKC").str.replace("\u2212", "-")
    point, comma = _read(digits, ".", ","), _read(digits, ",", ".")
    unclear = (point != comma).fill_null(False)
    decimal = table.hints.decimal or _shown(point, comma)
    if decimal is None and not whole and _points_are_decimal(table, digits, unclear):
        decimal = "point"
    if decimal is None and unclear.any():
        remedy = (
            "Its mark could stand for decimals or for thousands, and the column does not show "
            "which. Give the decimal mark with --decimal point or --decimal comma."
        )
        refuse_values(table, texts, texts.is_in(distinct.filter(unclear).implode()), remedy)
    first, second = (comma, point) if decimal == "comma" else (point, comma)
    return spread(texts, distinct, first.fill_null(second))


def _read(texts: pl.Series, decimal: str, thousands: str) -> pl.Series:
    mark = f"[{thousands} '\u2019]"
    whole = f"[0-9]*|[1-9][0-9]{{0,2}}({mark}[0-9]{{3}})+"
    fits = texts.str.contains(f"^[+-]?({whole})([{decimal}][0-9]*)?([eE][+-]?[0-9]+)?$")
    bare = texts.str.replace_all(mark, "").str.replace(decimal, ".", literal=True)
    return pl.select(pl.when(fits).then(bare.cast(pl.Float64, strict=False))).to_series()


def _shown(point: pl.Series, comma: pl.Series) -> str | None:
    only_point = (point.is_not_null() & comma.is_null()).any()
    only_comma = (comma.is_not_null() & point.is_null()).any()
    return None if only_point == only_comma else "point" if only_point else "comma"


def _points_are_decimal(table: Table, texts: pl.Series, unclear: pl.Series) -> bool:
    """True of a workbook's numbers, and of three decimals throughout in a comma-separated file."""
    if texts.str.contains(",", literal=True).any():
        return False
    return table.form.suffix == ".xlsx" or (table.form.separator == "," and unclear.all())
