"""A column as yes or no."""

import polars as pl

from fairsub_pyomo.core.network import Bools
from fairsub_pyomo.tables.table import Table, reading
from fairsub_pyomo.tables.values.text import as_text, refuse_values, spread

TICKS = ("✓", "✔", "✅")
_YES = ("1", "x", "y", "yes", "t", "true", "ja", "oui", "wahr", "vrai", *TICKS)
_NO = ("0", "-", "n", "no", "f", "false", "nein", "non", "falsch", "faux")
_MEANING = dict.fromkeys(_YES, True) | dict.fromkeys(_NO, False)


def parse_marks(column: pl.Series) -> pl.Series:
    """True, false (also for a blank), and null for anything else."""
    texts = as_text(column).fill_null("0")
    distinct = texts.unique()
    words = distinct.str.normalize("NFKC").str.to_lowercase()
    words = words.str.replace(r"^([01])([.,]0+)?(e[+-]?0+)?$", "$1")
    return spread(texts, distinct, pl.Series([_MEANING.get(w) for w in words], dtype=pl.Boolean))


def marks(table: Table, column: pl.Series) -> Bools:
    """A blank is no. What is neither yes nor no is refused."""
    with reading(f"{table.source}, column {column.name!r},"):
        parsed = parse_marks(column)
    refuse_values(table, column, parsed.is_null(), "Write yes or no, or leave it blank for no.")
    return parsed.to_numpy()
