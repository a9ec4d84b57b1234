"""Amounts of money, with or without the mark of their currency."""

from dataclasses import dataclass, replace

import polars as pl

from fairsub_pyomo.tables.table import Table, reading
from fairsub_pyomo.tables.values.numbers import numbers
from fairsub_pyomo.tables.values.text import as_text, refuse_values, spread

_CODES = "USD|EUR|GBP|CHF|CAD|AUD|NZD|JPY|CNY|INR|BRL|MXN|PLN|CZK|HUF|SEK|NOK|DKK|ZAR|TRY|KRW|SGD"
# A cent is left out: it is a hundredth of the other amounts' unit.
_MARK = rf"(?:[A-Z]{{0,2}}[\p{{Sc}}--¢]|{_CODES}|zł|Kč|Ft|kr\.?|Fr\.|Rs\.?|円|元)"
_MARKED = rf"^(?<before>{_MARK})?\s*(?<amount>.*?)\s*(?<after>{_MARK})?$"
_SIGNS = {"USD": "$", "US$": "$", "EUR": "€", "GBP": "£", "INR": "₹", "PLN": "zł", "CZK": "Kč"}


@dataclass(eq=False)
class Currency:
    """Reads the columns whose amounts are added up, and so must be in one currency."""

    mark: str | None = None

    def amounts(self, table: Table, column: pl.Series, remedy: str) -> pl.Series:
        """As `numbers`."""
        if column.dtype != pl.String or not column.str.contains(_MARK).any():
            return numbers(table, column, remedy)
        with reading(f"{table.source}, column {column.name!r},"):
            texts = as_text(column)
        distinct = texts.unique(maintain_order=True).drop_nulls()
        parts = distinct.str.normalize("NFKC").str.extract_groups(_MARKED).struct.unnest()
        amount, mark = pl.col("amount"), pl.coalesce("before", "after")
        marked = (pl.col("before").is_null() != pl.col("after").is_null()) & (amount != "")
        bare, marks = parts.select(
            # An accountant's format shows 0 as a dash.
            pl.when(marked).then(amount.replace("-", "0")).otherwise(distinct),
            pl.when(marked).then(mark.replace(_SIGNS)),
        )
        self.mark = self.mark or next(iter(marks.drop_nulls()), None)
        other = f"Other costs are in {self.mark}. Write them all in one currency."
        if self.mark:
            refuse_values(table, column, spread(texts, distinct, marks != self.mark), other)
        if self.mark in ("$", "£") and table.hints.decimal is None and _groups(table, bare):
            table = replace(table, hints=replace(table.hints, decimal="point"))
        return numbers(table, spread(texts, distinct, bare), remedy)


def _groups(table: Table, amounts: pl.Series) -> bool:
    """Whether nothing speaks against the usual reading of $1,200."""
    against = r",(\d{0,2}|\d{4,})$|^0,|^[1-9]\d{0,2}(\.\d{3})+$"
    return table.form.separator != ";" and not amounts.str.contains(against).any()
