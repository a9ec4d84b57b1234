"""The tables that `generate` returns and writes."""

from datetime import timedelta

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from fairsub_pyomo.errors import InputError
from fairsub_pyomo.synthetic import CLASSES, generate

from .reference import Reference


@pytest.fixture(scope="module")
def dense():
    return generate(1)


@pytest.fixture(scope="module")
def thin():
    return generate(1, thin=True)


def test_the_rows_add_up_to_the_class(dense):
    problem = Reference(dense)
    assert dense.moves["move_id"].n_unique() == pytest.approx(CLASSES[1].moves, abs=2)
    assert problem.imbalance_before() == pytest.approx(CLASSES[1].imbalance_before, rel=0.01)
    assert problem.floor() == CLASSES[1].least_imbalance


def test_every_move_is_a_plausible_load_within_one_week(dense):
    moves = dense.moves
    assert moves.columns == generate("tiny").moves.columns
    assert moves.null_count().sum_horizontal().item() == 0
    assert (moves["origin"] != moves["destination"]).all()
    assert moves["departure"].is_sorted()
    assert timedelta(days=6) < moves["departure"][-1] - moves["departure"][0] < timedelta(days=7)
    assert moves["miles"].min() >= 1
    driving = (moves["arrival"] - moves["departure"]).dt.total_minutes() - 45
    assert (driving - moves["miles"] / 50 * 60).abs().max() < 1
    assert moves.sort("volume")["size"].rle().struct["value"].to_list() == [
        "short",
        "long",
        "extra_long",
    ]


def test_hubs_are_busier_than_centres_and_centres_than_locals(dense):
    nodes = dense.nodes.with_columns(departures=Reference(dense).departures)
    busiest_first = nodes.group_by("kind").agg(pl.mean("departures")).sort(-pl.col("departures"))
    assert busiest_first["kind"].to_list() == ["hub", "centre", "local"]


@pytest.mark.parametrize(
    "feature",
    [pl.col("origin") + pl.col("destination"), pl.col("size"), pl.col("departure").dt.hour()],
    ids=["lane", "size", "hour"],
)
def test_a_feature_helps_to_predict_the_type_without_giving_it_away(dense, feature):
    def accuracy(key):
        moves = dense.moves.select("equipment", key=key)
        seen, unseen = moves.gather_every(2), moves.gather_every(2, offset=1)
        guesses = seen.group_by("key").agg(guess=pl.col("equipment").mode().min())
        scored = unseen.join(guesses, on="key")
        return (scored["equipment"] == scored["guess"]).sum() / unseen.height

    assert 1.2 * accuracy(pl.lit(0)) < accuracy(feature) < 0.9


def test_thinning_keeps_the_map_and_the_imbalance(dense, thin):
    assert_frame_equal(thin.nodes, dense.nodes)
    assert set(thin.moves["equipment"]) == set(dense.moves["equipment"])
    assert thin.moves.height < dense.moves.height / 6
    assert Reference(thin).imbalance_before() == pytest.approx(
        CLASSES[1].imbalance_before, rel=0.01
    )


def test_a_thin_network_cannot_reach_its_floor(thin):
    """No node can go below its own floor, so an excess at the quietest ones is one in total."""
    problem = Reference(thin)
    problem.keep_only(np.argsort(problem.departures)[:40])
    assert problem.least_imbalance(integral=False) >= problem.floor() + 2


@pytest.mark.parametrize("format", ["csv", "parquet"])
def test_the_same_seed_gives_the_same_bytes(thin, format, tmp_path):
    thin.write(tmp_path / "first", format)
    generate("1", 0, thin=True).write(tmp_path / "second", format)
    first, second = (
        {path.name: path.read_bytes() for path in (tmp_path / name).iterdir()}
        for name in ("first", "second")
    )
    assert set(first) == {f"{name}.{format}" for name in ("moves", "nodes", "compatibility")}
    assert first == second


def test_another_seed_gives_another_network(thin):
    other = generate(1, 1, thin=True)
    assert not other.nodes.equals(thin.nodes)
    assert not other.moves.equals(thin.moves)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"size_class": 9}, "no size class 9. Choose 1 to 8"),
        ({"size_class": 1, "seed": -1}, "-1. Give a whole number"),
        ({"size_class": 1, "seed": 0.5}, "0.5. Give a whole number"),
        ({"size_class": "tiny", "thin": True}, "cannot be thinned"),
    ],
)
def test_bad_arguments_are_refused_with_a_remedy(arguments, message):
    with pytest.raises(InputError, match=message):
        generate(**arguments)


def test_bad_destinations_are_refused_with_a_remedy(tmp_path):
    tables = generate("tiny")
    tables.write(tmp_path)
    with pytest.raises(InputError, match="Choose 'csv' or 'parquet'"):
        tables.write(tmp_path, "xml")
    with pytest.raises(InputError, match=r"moves\.csv would be left beside"):
        tables.write(tmp_path, "parquet")
    with pytest.raises(InputError, match="cannot be written"):
        tables.write(tmp_path / "moves.csv")
    (tmp_path / "blocked" / "moves.csv").mkdir(parents=True)
    with pytest.raises(InputError, match="Cannot write"):
        tables.write(tmp_path / "blocked")
