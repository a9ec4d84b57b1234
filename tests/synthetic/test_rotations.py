import polars as pl
import pytest

from fairsub_pyomo import InputError
from fairsub_pyomo.synthetic import generate, generate_history


@pytest.mark.parametrize("size", [1, 50, 4_000, 40_000])
def test_each_vehicle_runs_one_unbroken_chain_on_one_type(size):
    moves = generate("rotations", 2, moves=size).moves
    assert moves.height == size
    assert (moves["origin"] != moves["destination"]).all()
    assert (moves["arrival"] > moves["departure"]).all()
    links = moves.select(
        (pl.col("origin") == pl.col("destination").shift()).over("vehicle"),
        (pl.col("equipment") == pl.col("equipment").shift()).over("vehicle"),
        (pl.col("departure") >= pl.col("arrival").shift() + pl.duration(minutes=25)).over(
            "vehicle"
        ),
    )
    assert all(column.all() for column in links)


def test_turns_are_short_and_nights_are_spent_at_hubs_and_spokes():
    moves = generate("rotations").moves.with_columns(
        stop=(pl.col("departure") - pl.col("arrival").shift()).dt.total_minutes().over("vehicle")
    )
    assert moves.height == 4_000
    assert moves["stop"].median() < 60
    assert set(moves.filter(pl.col("stop") > 360)["origin"].str.head(1)) == {"H", "A"}


def test_history_is_other_weeks_of_the_same_airline():
    week = generate("rotations", moves=300)
    (before,) = generate_history("rotations", 0, 1, moves=300)
    assert week.moves.equals(generate("rotations", moves=300).moves)
    assert before.nodes.equals(week.nodes)
    assert before.moves["departure"].max() < week.moves["departure"].min()


@pytest.mark.parametrize(
    ("name", "asked", "message"),
    [
        (1, {"moves": 10}, "--class rotations"),
        ("rotations", {"moves": 0}, "1 or more"),
        ("rotations", {"thin": True}, "cannot be thinned"),
        ("rotations", {"rules": True}, "no rules"),
    ],
)
def test_choices_that_do_not_fit_the_class_are_refused(name, asked, message):
    with pytest.raises(InputError, match=message):
        generate(name, **asked)
