import numpy as np
import polars as pl
import pytest

from fairsub_pyomo.checking.figures import figures_of
from fairsub_pyomo.core.plan import Plan
from fairsub_pyomo.instance import Instance, read_instance
from tests.tables.small import TABLES, write_instance


def contents(instance):
    parts = dict(vars(instance.network))
    assert all(rule is None for rule in vars(parts.pop("fleet")).values())
    return {name: np.asarray(value).tolist() for name, value in parts.items()}


def test_a_folder_is_encoded_with_sorted_names_and_idle_schedulers(tmp_path):
    assert contents(read_instance(write_instance(tmp_path))) == {
        "node_names": ["A", "B", "C", "D"],
        "equipment_names": ["long", "short", "wide"],
        "scheduler_names": ["North", "South", "[red]West"],
        "node_scheduler": [0, 1, 1, 2],
        "compatible": [[True, False, False], [True, True, True], [False, False, True]],
        "origin": [0, 1, 1, 2],
        "destination": [1, 0, 2, 1],
        "equipment": [1, 0, 0, 1],
        "count": [3, 2, 1, 1],
        "skipped": [],
    }


def test_every_source_gives_the_same_network(tmp_path):
    folder = write_instance(tmp_path / "week [1]")
    expected = contents(read_instance(folder))
    frames = {name: pl.read_csv(text.encode()) for name, text in TABLES.items()}
    for name, frame in frames.items():
        frame.write_parquet(tmp_path / f"{name}.parquet")
    categorical = [each.cast({pl.String: pl.Categorical}).lazy() for each in frames.values()]
    for instance in (
        Instance(**frames),
        Instance(*categorical),
        read_instance(tmp_path),
        read_instance(
            folder / "moves.csv",
            nodes=tmp_path / "nodes.parquet",
            compatibility=folder / "compatibility.csv",
        ),
    ):
        assert contents(instance) == expected


def test_identifiers_and_carried_columns_stay_as_written(tmp_path):
    moves = "origin,destination,equipment,miles\n007,7,1,1.50\n5065.10,NA,01,\n\n"
    instance = read_instance(write_instance(tmp_path, moves=moves, nodes=None, compatibility=None))
    assert instance.network.node_names == ("007", "5065.10", "7", "NA")
    assert instance.moves.write_csv() + "\n" == moves


def test_absent_tables_have_defaults_and_warnings(caplog):
    network = Instance(pl.read_csv(TABLES["moves"].encode())).network
    assert network.scheduler_names == ("all",)
    assert np.asarray(network.compatible).all()
    assert "one scheduler" in caplog.text
    assert "any equipment type may replace any other" in caplog.text


def test_a_type_with_no_pair_has_no_substitute(tmp_path, caplog):
    folder = write_instance(tmp_path, compatibility="equipment,substitute\nshort,wide\n")
    assert np.asarray(read_instance(folder).network.compatible).tolist() == [
        [1, 0, 0],
        [0, 1, 1],
        [0, 0, 1],
    ]
    assert "no move uses: 'wide'" in caplog.text


def test_a_matrix_always_allows_the_planned_type(tmp_path):
    folder = write_instance(tmp_path, compatibility="equipment,short,long\nlong,1,0\nshort,0,0\n")
    assert np.asarray(read_instance(folder).network.compatible).tolist() == [[1, 1], [0, 1]]


def test_columns_can_be_named_even_over_a_standard_name(tmp_path):
    folder = write_instance(
        tmp_path,
        moves="from,origin,destination,kit,n\nA,x,B,short,2.0\n",
        nodes="node,region\nA,N\nB,S\n",
    )
    columns = {"origin": "from", "equipment": "kit", "count": "n", "scheduler": "region"}
    instance = read_instance(folder, columns=columns)
    assert instance.moves.columns == ["from", "origin", "destination", "kit", "n"]
    assert instance.network.origin.tolist() == [0]
    assert instance.network.count.tolist() == [2]


@pytest.mark.parametrize("absent", [{}, {"nodes": None, "compatibility": None}])
def test_a_schedule_may_be_empty(tmp_path, absent):
    header = "move_id,origin,destination,equipment,count\n"
    network = read_instance(write_instance(tmp_path, moves=header, **absent)).network
    assert len(network.origin) == 0
    assert figures_of(network, Plan.empty()).imbalance == 0


@pytest.mark.parametrize(
    ("name", "moves", "imbalance"),
    [("rail", 2_551, 204), ("flights-delta", 58_670, 518), ("flights-us", 708_698, 7_320)],
)
def test_real_networks(data, name, moves, imbalance):
    network = read_instance(data / name).network
    assert network.count.sum() == moves
    assert figures_of(network, Plan.empty()).imbalance_before == imbalance
