"""The ways of writing a time of day, with its zone and a mark for the next day."""

import polars as pl

DAY = 24 * 60 * 60
"""In seconds."""

_CLOCK = (
    r"(?:^|t|,? +)(?<hour>\d\d?):(?<minute>[0-5]\d)(?::(?<second>[0-5]\d|60)(?:[.,]\d+)?)?"
    r" ?(?:(?<half>[ap])\.?m\.?)?"
    r" ?(?:(?:utc|gmt) ?(?<hours>[+-]\d)"
    r"|(?<zone>z|utc|[a-z]{1,3}t)? ?(?<offset>[+-]\d\d(?::?\d\d)?)?)"
    r" ?\(?(?:(?<later>[+-][1-9]) ?(?:d|days?)?)?\)?$"
)
_DATE_FIRST = r"^(\d{8}[t ]?|\d+[-/.]\w+[-/.]\d+[t ]|.* \d{4},? )"
_SPELLINGS = {
    r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +(.*\d{4})": "$1",
    r"^(\d{8})[t ]?(\d\d)(\d\d)(\d\d)(z|[+-].*)?$": "$1 $2:$3:$4$5",
    _DATE_FIRST + r"(\d\d?)\.(\d\d)\.(\d\d)": "$1 $2:$3:$4",
    _DATE_FIRST + r"(\d\d?)\.?(\d\d)(z| ?[(+-].*)?$": "$1 $2:$3$4",
    r"(\d)h(\d\d)": "$1:$2",
    r"^(\d\d?)(\d\d) ?([ap]\.?m?\.?|z)": "$1:$2$3",
    r"(:\d\d ?[ap])($|[ (+])": "${1}m$2",
}
_ISO = r"^\d{4}-\d\d-\d\d[t ]\d\d:"


def with_colons(texts: pl.Series) -> pl.Series:
    """Each time that can be nothing else, written as 07:30."""
    if not texts.str.contains(_ISO).all():
        for spelling, usual in _SPELLINGS.items():
            texts = texts.str.replace(spelling, usual)
    return texts


def split_clocks(texts: pl.Series) -> pl.DataFrame:
    """The `date` that stands before each time, and the time's `second`, `offset` and `zone`.

    `second` counts from that date's midnight, and is null where there is no time. Where the time
    is impossible, `date` is null too.
    """
    is_iso = texts.str.contains(_ISO).all()  # The usual case needs no search for the time.
    dates = texts.str.head(len("2025-01-06")) if is_iso else texts.str.replace(_CLOCK, "")
    clocks = pl.select(pl.lit(texts).str.slice(pl.lit(dates).str.len_chars())).to_series()
    distinct = clocks.unique()
    hour, half = _number("hour"), pl.col("half")
    hours = (
        pl.when(half.is_null() & (hour < 48))  # Timetables run on past midnight, to 25:10.
        .then(hour)
        .when(hour.is_between(1, 12))
        .then(hour % 12 + 12 * (half == "p"))
    )
    digits = pl.col("offset").str.replace(":", "").str.pad_end(5, "0").cast(pl.Int64, strict=False)
    universal = pl.col("zone").is_in(["z", "utc", "gmt"])
    offset = pl.coalesce(
        digits.sign() * (digits.abs() // 100 * 3600 + digits.abs() % 100 * 60),
        _number("hours") * 3600,
        pl.when(universal).then(0),
    )
    parts = distinct.str.extract_groups(_CLOCK).struct.unnest()
    read = parts.select(
        clock=distinct,
        second=hours * 3600 + _number("minute") * 60 + _number("second").fill_null(0),
        later=_number("later").fill_null(0) * DAY,
        offset=offset,
        zone=pl.when(offset.is_null()).then("zone"),
    )
    found = pl.DataFrame({"date": dates, "clock": clocks})
    second, date = pl.col("second"), pl.col("date")
    possible = (pl.col("clock") == "") | (second <= DAY) | (second.is_not_null() & (date == ""))
    return found.join(read, on="clock", how="left", maintain_order="left").select(
        "offset",
        "zone",
        date=pl.when(possible).then(date),
        second=pl.when(possible).then(second + pl.col("later")),
    )


def _number(name: str) -> pl.Expr:
    return pl.col(name).cast(pl.Int64, strict=False)
