"""The ways of writing a day of the calendar."""

from collections.abc import Callable, Sequence

import polars as pl

Refuse = Callable[[pl.Series, str], None]
"""Refuses the rows whose texts are marked, if there are any, with a remedy."""

_FORMATS = ("%Y %m %d", "%Y %B %d", "%d %B %Y", "%d %B %y", "%B %d %Y", "%B %d %y")
_ORDERED_FORMATS = {
    "dmy": ("%d %m %Y", "%d %m %y"),
    "mdy": ("%m %d %Y", "%m %d %y"),
    "ymd": ("%y %m %d",),
}


def read_days(texts: pl.Series, order: str | None, refuse: Refuse) -> pl.Series:
    """Days since 1970, or null. One order of day, month and year must fit all the `texts`."""
    plain = _read(texts, _FORMATS)
    read = {each: days_in_order(texts, each) for each in _ORDERED_FORMATS}
    if order:
        return plain.fill_null(read[order])
    ordered = pl.select(pl.coalesce(*read.values())).to_series().is_not_null()
    if not ordered.any():
        return plain
    fitting = [order for order in read if read[order].filter(ordered).is_not_null().all()]
    if "dmy" in fitting and texts.filter(ordered).str.contains(".", literal=True).all():
        fitting = [order for order in fitting if order != "mdy"]  # Nobody writes 12.31.2025.
    # 31/01/24 could be in 2031. That is taken seriously only if it brings the dates closer.
    if "ymd" in fitting[1:] and span(read["ymd"]) >= min(span(read[o]) for o in fitting[:-1]):
        fitting.remove("ymd")
    if not fitting:
        refuse(
            ordered & (read["dmy"].is_null() | read["mdy"].is_null()),
            "No one order of day and month fits the whole column. Write its dates one way, or "
            "find those that do not fit with --date-order dmy or --date-order mdy.",
        )
    first = read[fitting[0]]
    flags = " or ".join(f"--date-order {order}" for order in fitting)
    refuse(
        pl.select(pl.any_horizontal(read[order] != first for order in fitting)).to_series(),
        f"No row shows which number is the day and which the month. Say so with {flags}.",
    )
    return plain.fill_null(first)


def days_in_order(texts: pl.Series, order: str) -> pl.Series:
    return _read(texts, _ORDERED_FORMATS[order])


def span(days: pl.Series) -> int:
    known = days.drop_nulls().to_numpy()
    return int(known.max() - known.min())


def _read(texts: pl.Series, formats: Sequence[str]) -> pl.Series:
    """By the first of the `formats` that fits. Many moves share a day, so each is read once."""
    distinct = texts.unique()
    words = (
        distinct.str.replace(r"^((?:19|20)\d\d)(\d\d)(\d\d)$", "$1 $2 $3")
        .str.replace(r"(\d)(?:st|nd|rd|th)", "$1 ")
        .str.replace(r"sept\b", "sep")
        .str.extract_all(r"\d+|[^-/., \d]+")
    )
    spaced = pl.when(words.list.len() == 3).then(words.list.join(" "))
    # On its own, %Y would take 25 for the year 25.
    has_century = spaced.str.contains(r"\d{4}")
    days = pl.coalesce(
        pl.when(has_century == ("%Y" in each)).then(spaced.str.to_date(each, strict=False))
        for each in formats
    )
    found = pl.select(days.cast(pl.Int64)).to_series()
    return texts.replace_strict(distinct, found, default=None, return_dtype=pl.Int64)
