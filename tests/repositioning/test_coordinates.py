"""Where nodes are, from the nodes table or the moves, and the unit of the distances."""

import json

import numpy as np
import polars as pl
import pytest

from fairsub_pyomo import InputError, Instance, empty_miles, read_summary, solve
from fairsub_pyomo.repositioning.coordinates import read_coordinates

ENDS = [f"{end}_{role}" for end in ("origin", "destination") for role in ("latitude", "longitude")]
NO_CHANGES = pl.DataFrame(schema=["move_id", "to_equipment", "count"]).cast(pl.String)


def trips(*rows):
    names = ["origin", "destination", *ENDS]
    cells = [[None if cell is None else str(cell) for cell in row] for row in rows]
    frame = pl.DataFrame(cells, dict.fromkeys(names, pl.String), orient="row")
    return frame.with_columns(equipment=pl.lit("bike"))


def places(moves, nodes=None, **arguments):
    instance = Instance(moves, nodes, **arguments)
    return dict(zip(instance.network.node_names, read_coordinates(instance).tolist(), strict=True))


def test_jitter_wild_positions_and_blanks(caplog):
    noise = np.random.default_rng(0).normal(0, 1e-4, (40, 4))
    rows = [("A", "B", *row) for row in noise + np.array([41.9, -87.6, 41.8, -87.7])]
    rows += [("B", "A", 45.6, -73.8, None, 3)] + [("A", "C", 0, 0, " ", None)] * 60
    found = places(trips(*rows))
    assert found["A"] == pytest.approx([41.9, -87.6], abs=1e-4)
    assert found["B"] == pytest.approx([41.8, -87.7], abs=1e-4)
    assert np.isnan(found["C"]).all()
    assert "the moves put" not in caplog.text


def test_doubtful_nodes_are_named_but_the_date_line_is_no_doubt(caplog):
    found = places(trips(("A", "B", 1, 179.999, 0, 0), ("A", "B", 1, -179.999, 0, 0)))
    assert abs(found["A"][1]) == 179.999
    assert "put 'B' only at latitude 0" in caplog.text and "far apart" not in caplog.text
    places(trips(("A", "B", 10, 10, 1, 1), ("A", "B", 20, 10, 1, 1)))
    assert "put 'A' in places far apart" in caplog.text


def test_the_nodes_table_comes_first_and_only_needed_faults_are_refused(caplog):
    nodes = pl.DataFrame(
        {"node": [*"ABC"], "scheduler": "all", "latitude": [5, None, 99], "longitude": [6, 7, 8]}
    )
    moves = trips(("A", "B", "north", 2, "3,5", 4)).rename({"destination_latitude": "end_lat"})
    found = places(moves, nodes, columns={"destination_latitude": "end_lat"})
    assert (found["A"], found["B"]) == ([5, 6], [3.5, 4])
    assert "latitude is faulty in 1 row: row 3" in caplog.text
    with pytest.raises(InputError, match="row 2: destination_longitude is '181'"):
        places(trips(("A", "B", 1, 2, 3, 4), ("A", "B", 1, 2, 3, 181)))
    with pytest.raises(InputError, match="no column 'origin_longitude'"):
        places(trips(("A", "B", 1, 2, 3, 4)).drop("origin_longitude"))


@pytest.mark.parametrize(
    ("unit", "distance", "length"),
    [("miles", "coordinates", 69.093), ("km", "coordinates", 111.195), ("km", "auto", 120)],
)
def test_a_degree_of_latitude_in_each_unit(unit, distance, length):
    moves = trips(("A", "B", 10, 5, 11, 5)).with_columns(miles=120)
    found = empty_miles(Instance(moves, distance_unit=unit), NO_CHANGES, distance=distance)
    assert (found.summary.before.miles, found.summary.distance_unit) == (length, unit)
    assert found.runs[unit].to_list() == [length, length]
    assert f"Empty {unit}" in str(found) and ("mile" in str(found)) == (unit == "miles")


def test_the_summary_records_the_unit_and_one_without_it_is_in_miles(tmp_path):
    instance = Instance(trips(("A", "B", 10, 5, 11, 5)), distance_unit="km")
    solve(instance, empty_miles=True).write(tmp_path)
    assert read_summary(tmp_path).empty_miles.distance_unit == "km"
    summary = json.loads((file := tmp_path / "summary.json").read_text())
    del summary["empty_miles"]["distance_unit"]
    file.write_text(json.dumps(summary))
    assert read_summary(tmp_path).empty_miles.distance_unit == "miles"
