"""Texts that stand for a blank cell: taking them out, and putting them back."""

from collections.abc import Sequence

import polars as pl

from fairsub_pyomo.tables.spelling import PADDING

_ORIGINAL = "\0original "


def blanked(
    rows: pl.LazyFrame, nulls: Sequence[str], added: Sequence[pl.Expr] = ()
) -> pl.LazyFrame:
    """The rows with a null for each of `nulls`. `added` columns see them as they were."""
    if not nulls:
        return rows
    found = _matches(rows, nulls)
    return rows.with_columns(*(pl.when(~found[name]).then(pl.col(name)) for name in found), *added)


def originals(rows: pl.LazyFrame, nulls: Sequence[str]) -> list[pl.Expr]:
    """Columns to add, with just the texts that `blanked` takes out."""
    return [
        pl.when(found)
        .then(pl.col(name).cast(pl.String))
        .cast(pl.Categorical(pl.Categories.random()))
        .alias(_ORIGINAL + name)
        for name, found in (_matches(rows, nulls) if nulls else {}).items()
    ]


def taken_out(frame: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The frame without its `originals`, and those of them that hold anything."""
    added = [column for column in frame if column.name.startswith(_ORIGINAL)]
    held = [each.alias(each.name.removeprefix(_ORIGINAL)) for each in added if each.count()]
    return frame.drop(each.name for each in added), pl.DataFrame(held)


def put_back(frame: pl.DataFrame, blanks: pl.DataFrame) -> pl.DataFrame:
    for texts in blanks:
        if texts.count():
            column = frame[texts.name]
            dtype = column.dtype if column.dtype.is_numeric() else pl.String
            filled = column.cast(dtype).fill_null(texts.cast(pl.String).cast(dtype))
            frame = frame.with_columns(filled)
    return frame


def _matches(rows: pl.LazyFrame, nulls: Sequence[str]) -> dict[str, pl.Expr]:
    """For each column of text or numbers, where it holds one of `nulls`."""
    texts = [text.strip(PADDING) for text in nulls]
    numbers = pl.Series(texts).cast(pl.Float64, strict=False).drop_nulls().to_list()
    found = {}
    for name, dtype in rows.collect_schema().items():
        if dtype in (pl.String, pl.Categorical, pl.Enum):
            found[name] = pl.col(name).cast(pl.String).str.strip_chars(PADDING).is_in(texts)
        elif dtype.is_numeric() and numbers:
            found[name] = pl.col(name).cast(pl.Float64).is_in(numbers)
    return found
