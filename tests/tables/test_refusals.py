import polars as pl
import pytest

from fairsub_pyomo.errors import InputError
from fairsub_pyomo.instance import Instance, read_instance
from tests.tables.small import write_instance

HEAD = "move_id,origin,destination,equipment,count\na,A,B,short,1\n"
MATRIX = "equipment,short,long\nshort,1,1\n"


@pytest.mark.parametrize(
    ("table", "text", "expected"),
    [
        ("moves", "from,destination,equipment\n", ["'origin'", "'from'", "--column origin="]),
        ("moves", HEAD + "b,A,X,short,1\nc,A,X,short,1\n", ["row 2 (line 3)", "'X'", "2 rows"]),
        ("moves", HEAD + "b,A,B,huge,1\n", ["row 2", "'huge'", "compatibility.csv"]),
        ("moves", HEAD + "b,,B,short,1\n", ["row 2", "origin is blank"]),
        ("moves", HEAD + "b,A,B, ,1\n", ["row 2", "equipment is blank"]),
        ("moves", HEAD + ",A,B,short,1\n", ["row 2", "move_id is blank"]),
        ("moves", HEAD + "b,A,B,short,\n", ["row 2", "count is blank"]),
        *[
            ("moves", f"{HEAD}b,A,B,short,{count}\n", ["row 2", repr(count), "whole number"])
            for count in ("-1", "1.5", "two", "nan", "inf", "1e30")
        ],
        ("moves", HEAD + "a,B,A,long,1\n", ["row 2", "'a' is already used in row 1"]),
        ("moves", HEAD + "b,A,B,short,1,1\n", ["more fields than the header"]),
        ("moves", HEAD + 'b,"A,B,short,1\n', ["cannot be read"]),
        ("moves", HEAD.encode() + b"b,\xa3\xf3d\x9f,B,short,1\n", ["UTF-8", "--encoding"]),
        ("moves", "origin,origin,destination,equipment\nA,B,C,long\n", ["more than one column"]),
        ("moves", "", ["empty"]),
        ("nodes", "node\nA\n", ["'scheduler'"]),
        ("nodes", "node,scheduler\nA,N\nB,\n", ["row 2", "scheduler is blank"]),
        ("nodes", "node,scheduler\nA,N\nA,S\n", ["row 2", "'A'", "'N'", "'S'"]),
        ("compatibility", MATRIX + "long,2,1\n", ["row 2", "'short'", "'2'"]),
        ("compatibility", MATRIX + "lnog,0,1\n", ["row 2", "'lnog' has no column"]),
        ("compatibility", MATRIX + "short,1,0\n", ["row 2", "second row"]),
        ("compatibility", MATRIX, ["'long' has a column but no row"]),
        ("compatibility", "equipment,short,short\nshort,1,0\n", ["more than one column"]),
        ("compatibility", "type,short\nshort,1\n", ["no column 'equipment'"]),
        ("compatibility", "equipment,substitute\nshort,\n", ["row 1", "substitute is blank"]),
    ],
)
def test_a_bad_table_is_refused_with_its_place_and_value(tmp_path, table, text, expected):
    with pytest.raises(InputError) as refusal:
        read_instance(write_instance(tmp_path, **{table: text}))
    for part in (f"{table}.csv", *expected):
        assert part in str(refusal.value)


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"start": "origin"}, "cannot name 'start'"),
        ({"count": "n"}, "no column 'n'"),
        ({"origin": "destination"}, "both origin and destination"),
    ],
)
def test_bad_column_names(tmp_path, columns, expected):
    with pytest.raises(InputError, match=expected):
        read_instance(write_instance(tmp_path), columns=columns)


@pytest.mark.parametrize(
    ("files", "target", "expected"),
    [
        ([], "", "holds no moves.csv"),
        ([], "absent", "does not exist"),
        (["moves.csv", "moves.parquet"], "", "holds both"),
        (["moves.parquet"], "", "cannot be read"),
    ],
)
def test_bad_paths(tmp_path, files, target, expected):
    for name in files:
        (tmp_path / name).write_text(HEAD)
    with pytest.raises(InputError, match=expected):
        read_instance(tmp_path / target)


@pytest.mark.parametrize(
    ("changed", "expected"),
    [
        ({"origin": [float("nan")]}, "moves: origin is blank in 1 row"),
        ({"origin": [[1, 2]]}, "cannot be read"),
        ({"count": [[1, 2]]}, "count"),
        ({"count": [-2]}, "count is -2"),
    ],
)
def test_bad_frames(changed, expected):
    with pytest.raises(InputError, match=expected):
        Instance(pl.DataFrame({"origin": [1], "destination": [2], "equipment": [3]} | changed))


def test_a_path_is_not_a_frame():
    with pytest.raises(InputError, match="read_instance"):
        Instance("moves.csv")
