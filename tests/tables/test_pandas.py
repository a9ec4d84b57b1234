"""A pandas frame reads as the file that it came from."""

import subprocess
import sys
from datetime import datetime, timedelta, timezone
from decimal import Decimal
from pathlib import Path

import numpy as np
import polars as pl
import pytest

from fairsub_pyomo import InputError, Instance, read_instance, solve
from fairsub_pyomo.tables.pandas_frames import from_pandas

pd = pytest.importorskip("pandas")

FORMS = {
    "plain": lambda frame: frame,
    "objects": lambda frame: frame.astype(object),
    "categories": lambda frame: frame.astype("category"),
    "nullable": lambda frame: frame.convert_dtypes(),
    "indexed": lambda frame: frame.set_index(frame.columns[0]),
    "indexed twice": lambda frame: frame.set_index(list(frame.columns[:2])),
    "index kept": lambda frame: frame.set_index(frame.columns[0], drop=False),
    "renumbered": lambda frame: frame.set_axis(np.arange(len(frame))[::-1] * 3),
}


def frames(example):
    return {file.stem: pd.read_csv(file) for file in Path("examples", example).glob("*.csv")}


def lane(**columns):
    ends = {"origin": ["A", "B"], "destination": ["B", "A"], "equipment": [20, 40]}
    return pd.DataFrame(ends | columns)


@pytest.fixture(scope="module")
def parcel():
    return solve(read_instance("examples/parcel"))


@pytest.mark.parametrize("form", FORMS)
def test_every_table_gives_the_plan_of_its_file(form, parcel):
    found = solve(Instance(**{name: FORMS[form](each) for name, each in frames("parcel").items()}))
    assert found.changes.equals(parcel.changes)


@pytest.mark.parametrize("axis", [None, "equipment", "planned"])
@pytest.mark.parametrize("no", [0, np.nan])
def test_a_matrix_is_indexed_by_type(axis, no):
    matrix = pd.DataFrame([[1, no], [1, 1]], pd.Index([20, 40], name=axis), [20, 40])
    changes = solve(Instance(lane(), compatibility=matrix)).changes
    assert changes.select("from_equipment", "to_equipment").rows() == [("40", "20")]


def test_an_index_with_no_name_holds_the_nodes():
    nodes = pd.DataFrame({"scheduler": {"A": "West", "B": "East"}})
    assert set(solve(Instance(lane(), nodes)).summary.burdens) == {"West", "East"}


def test_a_gap_in_whole_ids_is_a_blank_and_leaves_the_others_whole():
    moves = pd.concat([lane(), lane(equipment=[np.nan, np.nan])])
    with pytest.raises(InputError, match="row 3"):
        Instance(moves)
    instance = Instance(moves, skip_invalid=True)
    assert (instance.moves["equipment"].to_list(), instance.skipped_rows) == (["20", "40"], 2)


@pytest.mark.parametrize(
    ("values", "dtype", "wanted"),
    [
        (["a", np.nan, None, pd.NA, "nan"], object, ["a", None, None, None, "nan"]),
        ([7, "007", 7.5, 8.0, np.nan], object, ["7", "007", "7.5", "8", None]),
        ([2**60 + 1, None], "Int64", [2**60 + 1, None]),
        ([2**60 + 1, None], "category", [2**60 + 1, None]),
        ([Decimal("1.234"), None], object, [1.234, None]),
        ([True, np.nan], object, [True, None]),
        ([["van", "pup"], None, "van"], object, ["van|pup", None, "van"]),
        (["2025-01-06 07:00", None], "M8[s]", [datetime(2025, 1, 6, 7), None]),
        (["2h", None], "m8[s]", [timedelta(hours=2), None]),
        ([None, None], "category", [None, None]),
    ],
)
def test_cells_keep_their_values(values, dtype, wanted):
    frame = pd.DataFrame({0: pd.Series(values, dtype=object).astype(dtype)})
    assert from_pandas(frame, "moves")["0"].to_list() == wanted


@pytest.mark.parametrize(
    "zone", ["Asia/Tokyo", "dateutil/Asia/Tokyo", timezone(timedelta(hours=5.5))]
)
def test_times_in_two_zones_are_compared_as_instants(zone):
    leaves = pd.to_datetime(["2025-01-06 06:00", "2025-01-06 09:00"], utc=True)
    moves = lane(departure=leaves, arrival=(leaves + timedelta(hours=2)).tz_convert(zone))
    timeline = Instance(moves).rulebook.timeline
    assert (timeline.ready - timeline.departure).tolist() == [7200, 7200]


def test_stock_is_a_frame_too():
    instance = Instance(**frames("timed"))
    stock = {"node": ["Chicago"], "equipment": ["van-48"], "count": [5]}
    theirs, ours = (solve(instance, stock=kind(stock)) for kind in (pd.DataFrame, pl.DataFrame))
    assert theirs.summary.stock == ours.summary.stock != solve(instance).summary.stock


def test_later_edits_do_not_reach_the_instance():
    moves = lane(miles=[1, 2])
    instance = Instance(moves)
    moves.loc[0, "miles"] = 9
    assert instance.moves["miles"].to_list() == [1, 2]


def test_unclear_headers_are_refused():
    with pytest.raises(InputError, match="more than one column is named 'origin'"):
        Instance(pd.concat([lane(), lane(origin=["C", "D"])["origin"]], axis=1))
    with pytest.raises(InputError, match="moves has 2 levels of column names"):
        Instance(pd.concat({"week": lane()}, axis=1))


def test_pandas_is_not_loaded_unasked_and_pyarrow_is_not_needed():
    code = """
import sys
sys.modules["pyarrow"] = None
from fairsub_pyomo import Instance, read_instance, solve
read_instance("examples/timed")
assert "pandas" not in sys.modules
import pandas
moves = pandas.read_csv("examples/timed/moves.csv", dtype={"origin": "category", "miles": "Int64"})
for name in ("departure", "arrival"):
    moves[name] = pandas.to_datetime(moves[name]).dt.tz_localize("America/Chicago")
assert repr(Instance(moves)) == repr(read_instance("examples/timed/moves.csv"))
"""
    subprocess.run([sys.executable, "-c", code], check=True)
