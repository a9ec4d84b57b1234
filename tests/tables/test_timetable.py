"""Times as schedules write them."""

from datetime import UTC, date, datetime, time, timedelta

import numpy as np
import polars as pl
import pytest

from fairsub_pyomo import InputError, Instance, read_instance
from fairsub_pyomo.tables.schema.timetable import departure_labels, has_timetable, read_timetable
from fairsub_pyomo.tables.values.dates import departure_days


def moves(date_order=None, **columns):
    frame = pl.DataFrame({k: [v] if isinstance(v, str) else v for k, v in columns.items()})
    return Instance(
        frame.with_columns(origin=1, destination=2, equipment=3), date_order=date_order
    ).source


def shown(seconds):
    return [str(datetime(1970, 1, 1) + timedelta(seconds=int(each))) for each in seconds]


def labels(**columns):
    read = moves(**columns)
    return departure_labels(read, np.arange(read.cells.height)).to_list()


@pytest.mark.parametrize(
    "written",
    [*("0945", "945", "945.0", "09.45.00", "9.45", "9h45", "945am", "9:45a"), [945], [time(9, 45)]],
)
def test_a_time_of_day_with_its_date_in_a_column(written):
    read = read_timetable(moves(departure=written, date="6 Jan 2025", duration="1:30"))
    assert shown([*read.departure, *read.arrival]) == ["2025-01-06 09:45:00", "2025-01-06 11:15:00"]
    assert read.dated


@pytest.mark.parametrize(
    "written",
    [
        *("2025-01-06 07.30.00", "06.01.2025 7.30", "2025-01-06 0730", "6 Jan 2025 0730"),
        *("202501060730", "20250106T073000Z", "1736148600", "1736148600000", "45663.3125"),
        *("2025-01-06T08:30+01:00", "2025-01-06T04:00-0330", "2025-01-06 9:30 GMT+2"),
        *([1736148600], [45663.3125], [datetime(2025, 1, 6, 7, 30)]),
        pl.Series([datetime(2025, 1, 6, 7, 30, tzinfo=UTC)]).dt.convert_time_zone("Asia/Tokyo"),
    ],
    ids=str,
)
def test_one_instant_in_many_spellings(written):
    read = read_timetable(moves(departure=written, duration=[0.5]))
    assert (read.departure.tolist(), read.arrival.tolist()) == ([1736148600], [1736150400])
    assert read.departure.dtype == read.arrival.dtype == np.int64


@pytest.mark.parametrize(
    ("departure", "arrival", "hours"),
    [
        ("2300", "0100", 2),
        ("2300", "2300", 0),
        ("2300", "2400", 1),
        ("0800", "0900+1", 25),
        ("23:00", "01:00 (+1)", 2),
        ("23:00", "01:00+2", 26),
        ("24:30", "25:30", 1),
        ("24:30", "01:30", 1),
        ("2025-01-06 23:00", "07.30.00", 8.5),
        ("2025-01-06T10:00+01:00", "2025-01-06T09:00-05:00", 5),
        ("10:00+01:00", "09:00-05:00", 5),
        ("22:00-05:00", "11:00+01:00+1", 7),
        ("10:00 CET", "11:00 CET", 1),
        ("43862.0083", "43862.0500", 1),
    ],
)
def test_how_long_a_move_takes(departure, arrival, hours):
    read = read_timetable(moves(departure=departure, arrival=arrival))
    assert (read.arrival - read.departure).tolist() == [hours * 3600]


def test_clock_times_fall_on_day_0():
    read = read_timetable(moves(departure=["5", "1230"], duration=["1,5", "26:00"]))
    assert (read.departure.tolist(), read.arrival.tolist()) == ([300, 45000], [5700, 138600])
    assert not read.dated


def test_a_workbook_s_hours_past_24():
    cells = ["1899-12-31 23:00:00", "1900-01-01 02:00:00"]
    read = read_timetable(moves(departure=cells, duration=cells, date=["2025-01-06"] * 2))
    assert shown(read.departure) == ["2025-01-06 23:00:00", "2025-01-07 02:00:00"]
    assert ((read.arrival - read.departure) / 3600).tolist() == [23, 26]


def test_dotted_days_are_not_taken_for_times():
    read = read_timetable(
        moves(departure=["06.01.25", "07.01.25"], arrival=["07.01.25", "08.01.25"])
    )
    assert shown(read.arrival) == ["2025-01-07 00:00:00", "2025-01-08 00:00:00"]


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"departure": ["7", "14"]}, "departure is '7'.*an hour, a minute"),
        ({"departure": ["600", "975"]}, "row 2: departure is '975'.*count minutes"),
        ({"departure": ["7.25", "8.50"]}, "share of an hour"),
        ({"departure": ["07.10.00", "08.05.00"]}, "a date or a time of day"),
        ({"departure": ["27000", "30600"]}, "spreadsheet's day or a time"),
        ({"departure": ["945", "30601"]}, "row 1.*unclear"),
        ({"departure": ["2025010607", "2025010608"]}, "Unix seconds or"),
        ({"departure": ["09:45", " "]}, "row 2: departure is blank"),
        ({"departure": ["09:45", "soon"]}, "row 2: departure is 'soon'"),
        ({"departure": ["2025-01-06 09:45", "10:00"]}, "row 2.*Give it a date"),
        ({"departure": ["09:45", None], "date": ["2025-01-06"] * 2}, "row 2: departure is blank"),
        ({"departure": ["09:45"] * 2, "date": ["2025-01-06", None]}, "row 2: date is blank"),
        ({"departure": ["09:45Z", "10:00"]}, "row 2.*offset"),
        ({"departure": ["09:45 EST", "10:00 PST"]}, "row 2.*another zone"),
        ({"arrival": ["2025-01-06 10:00", "2025-01-06 08:00"]}, "row 2: arrival.*before its dep"),
        ({"arrival": ["10:00Z", "10:00Z"]}, "row 1: departure.*offset"),
        ({"arrival": ["10:00", None]}, "row 2: arrival is blank"),
        ({"duration": ["1", "-1"]}, "row 2: duration is '-1'"),
        ({"duration": ["1:30", None]}, "row 2: duration is blank"),
    ],
)
def test_refusals(columns, expected):
    usual = {"departure": ["2025-01-06 09:00"] * 2, "duration": [1, 1]}
    with pytest.raises(InputError, match=expected):
        read_timetable(moves(**usual | columns))


def test_a_timetable_needs_both_ends():
    assert has_timetable(moves(departure="?", arrival="?"))
    assert not has_timetable(moves(departure="09:45"))
    assert not has_timetable(moves(duration="1"))


@pytest.mark.parametrize(
    "columns",
    [
        {"departure": "2025-01-06T23:30-08:00"},
        {"departure": "2025-01-06T23:30", "date": "2024-12-01"},
        {"departure": "7", "date": "20250106"},
        {"date": [date(2025, 1, 6)]},
    ],
)
def test_the_day_of_departure(columns):
    read = moves(**columns)
    assert departure_days(read.table, read.cells.whole, read.columns).to_list() == [
        date(2025, 1, 6)
    ]


def test_a_time_alone_gives_no_day():
    read = moves(departure="0945")
    with pytest.raises(InputError, match="--column date="):
        departure_days(read.table, read.cells.whole, read.columns)


def test_labels():
    assert labels(departure=["43862.00833", "soon", None]) == ["2020-02-01 00:12", "soon", None]
    assert labels(departure="1736148600") == ["2025-01-06 07:30 UTC"]
    assert labels(departure="2025-01-06T07:30:05-03:30") == ["2025-01-06 07:30:05 UTC-03:30"]
    assert labels(departure=["945", "?"], date=["45663"] * 2) == ["2025-01-06 09:45", "45663 ?"]
    assert labels(departure="0945", date="Monday") == ["Monday 0945"]
    assert labels(departure=["25:10", "9:05"]) == ["01:10 +1", "09:05"]
    assert labels(departure=[[1, 2]]) == [None]
    assert departure_labels(moves(miles=[1]), np.array([0])) is None


def test_serial_days_as_published_give_the_times_of_rail(data):
    names = {"origin": "departure_station", "destination": "arrival_id", "equipment": "loco_req"}
    names |= {"departure": "departure_time", "arrival": "arrival_time"}
    published = read_instance(data / "rail-as-published/trains.csv", columns=names)
    read = read_timetable(published.source)
    known = pl.read_csv(data / "rail-timed/moves.csv", try_parse_dates=True)
    assert read.departure.tolist() == known["departure"].dt.epoch("s").to_list()
    assert read.arrival.tolist() == known["arrival"].dt.epoch("s").to_list()
