"""Keeping a spreadsheet from running the names in a CSV file as formulas."""

import polars as pl

_NUMBER = r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?"


def guarded(frame: pl.DataFrame) -> pl.DataFrame:
    """Put an apostrophe before each formula, and before text that looks like a guarded one."""
    text = pl.col(pl.String)
    risky = _is_formula(text.str.strip_chars_start("'"))
    return frame.with_columns(pl.when(risky).then("'" + text).otherwise(text).name.keep())


def unguarded(frame: pl.DataFrame) -> pl.DataFrame:
    """The inverse of `guarded`."""
    text = pl.col(pl.String)
    marked = _is_formula(text.str.strip_chars_start("'"))
    return frame.with_columns(pl.when(marked).then(text.str.strip_prefix("'")).otherwise(text))


def has_formulas(frame: pl.DataFrame) -> bool:
    """Whether any cell lacks the apostrophe that `guarded` would have given it."""
    return any(frame.select(_is_formula(pl.col(pl.String)).any()).row(0))


def _is_formula(text: pl.Expr) -> pl.Expr:
    return text.str.contains(r"^([\t\r]|\s*[=+\-@])") & ~text.str.contains(f"^{_NUMBER}$")
