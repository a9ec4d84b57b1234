"""Dates, numbers and marks in their usual spellings."""

from datetime import date, datetime, timedelta

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fairsub_pyomo.errors import InputError
from fairsub_pyomo.instance import Instance
from fairsub_pyomo.ranker.features import read_features
from fairsub_pyomo.tables.hints import Hints
from fairsub_pyomo.tables.table import Table
from fairsub_pyomo.tables.values.dates import times
from fairsub_pyomo.tables.values.marks import marks
from fairsub_pyomo.tables.values.numbers import counts, numbers


def parse(parser, values, **hints):
    frame = pl.DataFrame({"cell": values}, {"cell": pl.String})
    return parser(Table.of(frame, "moves", Hints(**hints)), frame["cell"])


def moments(values, **hints):
    pairs = zip(*parse(times, values, **hints), strict=True)
    return [datetime(1970, 1, 1) + timedelta(day, minutes=minute) for day, minute in pairs]


SPELLINGS = {
    "%Y-%m-%dT%H:%M:%S.%f+01:00": None,
    "%Y/%m/%d %H:%M": None,
    "%Y%m%dT%H%M%SZ": None,
    "%d.%m.%Y %H:%M": None,
    "%d-%b-%y %H:%M": None,
    "%a, %d %b %Y %H:%M:%S GMT": None,
    "%B %d, %Y, %I:%M %p": None,
    "%d/%m/%Y %H:%M": "dmy",
    "%m/%d/%y %I:%M:%S %p": "mdy",
}


@settings(max_examples=40)
@given(
    st.lists(st.datetimes(datetime(2000, 1, 1), datetime(2060, 1, 1)), min_size=1, max_size=4),
    st.sampled_from(list(SPELLINGS)),
)
def test_dates_read_back(values, spelling):
    written = [value.strftime(spelling) for value in values]
    expected = [value.replace(second=0, microsecond=0) for value in values]
    assert moments(written, date_order=SPELLINGS[spelling]) == expected


@pytest.mark.parametrize(
    ("values", "first"),
    [
        (["03/04/2025", "13/04/2025"], date(2025, 4, 3)),
        (["3/4/2025", "3/13/2025"], date(2025, 3, 4)),
        (["12/01/25", "13/01/25"], date(2025, 1, 12)),
        (["04/04/2025"], date(2025, 4, 4)),
        (["43862,5"], date(2020, 2, 1)),
        (["3 August 2025"], date(2025, 8, 3)),
    ],
)
def test_the_column_shows_the_order(values, first):
    assert moments(values)[0].date() == first


def test_a_bare_time_has_no_day():
    day, minute = parse(times, ["14:30", "1899-12-31 03:04:00", "12:05 am", " ", None])
    assert (day.null_count(), minute.to_list()) == (5, [870, 184, 5, None, None])


@pytest.mark.parametrize(
    ("parser", "values", "expected"),
    [
        (times, ["03/04/2025", "05/04/2025"], "--date-order dmy or --date-order mdy"),
        (times, ["25/01/06", "25/01/07"], "--date-order ymd"),
        (times, ["13/04/2025", "04/13/2025"], "No one order"),
        (times, ["2025-01-06", "2025-02-30"], "row 2"),
        (times, ["2025-01-06 25:00"], "row 1"),
        (numbers, ["12", "1,234"], "row 2.*--decimal"),
        (numbers, ["1.5", "1,5", "1.234"], "row 3.*--decimal"),
        (numbers, ["1,2,3"], "'1,2,3'"),
        (counts, ["1,5"], "whole number"),
        (marks, ["yes", "maybe"], "row 2.*'maybe'"),
    ],
)
def test_refusals(parser, values, expected):
    with pytest.raises(InputError, match=expected):
        parse(parser, values)


@pytest.mark.parametrize(
    ("values", "hints", "expected"),
    [
        (["1,234", "2,5", " "], {}, [1.234, 2.5, None]),
        (["1,234", "1,234.5"], {}, [1234, 1234.5]),
        (["1.234", "1.234.567"], {}, [1234, 1234567]),
        (["1\xa0234,5", "0,125", "1E3"], {}, [1234.5, 0.125, 1000]),
        (["1,234"], {"decimal": "point"}, [1234]),
        (["1,234"], {"decimal": "comma"}, [1.234]),
    ],
)
def test_numbers(values, hints, expected):
    assert parse(numbers, values, **hints).to_list() == expected


def test_marks():
    assert parse(marks, ["X", " true", "1.0", "No", None]).tolist() == [1, 1, 1, 0, 0]


def test_a_column_is_checked_only_when_needed_and_then_as_a_whole():
    moves = pl.DataFrame({"departure": ["03/04/2025", "13/04/2025"], "volume": ["1,234", "5"]})
    instance = Instance(moves.with_columns(origin=1, destination=2, equipment=3))
    features = read_features(instance, np.array([0]), ["time_of_day"], {})
    assert features["day"].cast(pl.Date).to_list() == [date(2025, 4, 3)]
    with pytest.raises(InputError, match="--decimal"):
        read_features(instance, np.array([1]), ["volume"], {})
