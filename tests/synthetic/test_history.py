from datetime import date, timedelta

import polars as pl
import pytest
from click.testing import CliRunner
from polars.testing import assert_frame_equal

from fairsub_pyomo import read_instance
from fairsub_pyomo.cli.main import main
from fairsub_pyomo.errors import InputError
from fairsub_pyomo.synthetic import generate, generate_history


@pytest.fixture(scope="module")
def weeks():
    return [*generate_history(1, 0, 2), generate(1, 0)]


def test_the_history_leads_up_to_the_plain_week(weeks):
    for number, week in enumerate(weeks):
        monday = date(2024, 12, 23) + timedelta(weeks=number)
        days = week.moves["departure"].dt.date()
        assert (days.min(), days.max()) == (monday, monday + timedelta(days=6))
        assert_frame_equal(week.nodes, weeks[-1].nodes)
        assert_frame_equal(week.compatibility, weeks[-1].compatibility)
    assert len({tuple(week.moves["origin"][:50]) for week in weeks}) == 3


def test_a_shorter_history_is_the_end_of_a_longer_one(weeks):
    (last,) = generate_history(1, 0, 1)
    assert_frame_equal(last.moves, weeks[1].moves)


def test_a_lanes_past_predicts_its_type_better_than_the_fleets(weeks):
    past, coming = weeks[0].moves, weeks[-1].moves
    usual = past.group_by("origin", "destination").agg(usual=pl.col("equipment").mode().min())
    guessed = coming.join(usual, on=["origin", "destination"])
    by_lane = (guessed["usual"] == guessed["equipment"]).sum()
    assert by_lane > 2 * coming["equipment"].value_counts()["count"].max()


@pytest.mark.parametrize("count", [0, 100, 1.5])
def test_a_bad_number_of_weeks_is_refused_at_once(count):
    with pytest.raises(InputError, match="weeks"):
        generate_history(1, 0, count)


def test_the_command_writes_instances_and_mixes_no_histories(tmp_path):
    command = ["generate", "--class", "tiny", "--out", str(tmp_path), "--weeks"]
    assert CliRunner().invoke(main, [*command, "3"]).exit_code == 0
    assert sorted(f.name for f in tmp_path.iterdir()) == ["week-01", "week-02", "week-03"]
    assert read_instance(tmp_path / "week-03").network.count.sum() == 34
    shorter = CliRunner().invoke(main, [*command, "2"])
    assert shorter.exit_code == 2
    assert "week-03 is from a longer history" in shorter.stderr
