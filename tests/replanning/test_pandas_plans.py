"""Plans and responses may be pandas frames."""

import polars as pl
import pytest

from fairsub_pyomo import apply, empty_miles, read_instance, replan, solve, verify

pd = pytest.importorskip("pandas")


def test_they_give_what_polars_frames_give():
    instance = read_instance("examples/timed")
    changes = solve(instance).changes
    responses = changes.select("move_id", "to_equipment", response=pl.Series(["accept", "refuse"]))
    plan, answers = (pd.DataFrame(each.to_dicts()) for each in (changes, responses))
    answers = answers.set_index("move_id")
    assert verify(instance, plan).ok
    assert not verify(instance, plan, responses=answers).keeps_responses
    assert empty_miles(instance, plan).runs.equals(empty_miles(instance, changes).runs)
    assert apply(instance, plan, answers).equals(apply(instance, changes, responses))
    revised = replan(instance, plan, answers).changes
    assert revised.equals(replan(instance, changes, responses).changes)
    assert verify(instance, pd.DataFrame(revised.to_dicts()), responses=answers).ok
