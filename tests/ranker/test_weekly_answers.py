"""From a plan and its responses to a ranker, and from that to the next plan."""

import json
from pathlib import Path

import numpy as np
import openpyxl
import polars as pl
import pytest

from fairsub_pyomo import (
    Instance,
    Ranker,
    portfolio,
    read_instance,
    read_summary,
    replan,
    solve,
    train,
)
from fairsub_pyomo.synthetic.schedulers import SimulatedSchedulers
from tests.ranker.test_command import fairsub


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A plan, responses to it, and the re-plan that they led to."""
    folder = tmp_path_factory.mktemp("answers")
    fairsub(f"generate --class tiny --out {folder}/week")
    week = read_instance(folder / "week")
    plan = solve(week)
    plan.write(folder / "plan", schedule=True, workbook=True)
    said = plan.changes[:3].select("move_id", response=pl.Series(["refuse", "accept", None]))
    said.write_csv(folder / "said.csv")
    replan(week, plan, said).write(folder / "replanned")
    return folder


@pytest.fixture(autouse=True)
def in_the_folder(folder, monkeypatch):
    monkeypatch.chdir(folder)


def learned(line):
    return json.loads(fairsub(f"train {line} --json").stdout)


def test_a_replan_and_a_plan_with_its_responses_teach_the_same():
    assert learned("replanned --out first")["answers"]["learned"] == 2
    run = fairsub("train plan --responses said.csv --out second")
    assert "is not what ran" in run.stderr
    first, second = (Ranker.load(name) for name in ("first", "second"))
    assert second.features == ()
    assert first._refusals.effects.equals(second._refusals.effects)
    again = learned("plan replanned --start second --out second")["answers"]
    assert (again["learned"], again["repeated"], again["held"]) == (0, 2, 2)


def test_a_workbook_that_refuses_nothing_teaches_the_schedule_too():
    book = openpyxl.load_workbook("plan/workbook.xlsx")
    heading = next(c for sheet in book for row in sheet for c in row if c.value == "Response")
    heading.offset(1).value = "accept"
    book.save("returned.xlsx")
    evaluation = learned("plan --responses returned.xlsx --model paper --epochs 1 --out both")
    assert (evaluation["answers"]["learned"], evaluation["answers"]["refused"]) == (1, 0)
    assert sum(evaluation["moves"].values()) == read_instance("week").moves.height


def test_habits_learned_later_keep_the_answers():
    learned("replanned --out first")
    learned("week --start first --model paper --epochs 1 --out both")
    changes = solve(read_instance("week"), ranker="both", kappa=3).changes
    assert {"score", "acceptance"} <= set(changes.columns)


def test_an_answer_that_was_taken_back_stays_so():
    week, move = read_instance("week"), pl.read_csv("said.csv")["move_id"][1]
    later = replan(week, "replanned", pl.DataFrame({"move_id": [move], "response": ["refuse"]}))
    for order in (["replanned", later], [later, "replanned"]):
        assert train(answers=order)[0]._refusals.record["response"].to_list() == ["refuse"] * 2


def test_plans_give_the_chance_of_acceptance():
    learned("replanned --out first")
    line = "replan week plan --responses said.csv --ranker first --workbook --report --out next"
    assert "Past answers suggest" in fairsub(line).stdout
    fairsub("verify week next --responses said.csv")
    changes, pruning = pl.read_csv("next/changes.csv"), read_summary("next").pruning
    assert "score" not in changes
    assert (pruning.switches_pruned, pruning.mean_score) == (0, None)
    still_open = changes.filter(pl.col("state") != "accepted")
    assert still_open.height < changes.height
    assert pruning.expected_refused == pytest.approx(1 - still_open["acceptance"].mean(), abs=2e-4)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("train week --responses said.csv --out r", "need the plan"),
        ("train plan --responses said.csv --out said.csv", "said.csv"),
        ("train replanned --out replanned/answered.csv", "answered.csv"),
        ("solve week --ranker first --pruning hard --out r", "answers alone"),
    ],
)
def test_what_cannot_be_meant_is_refused(line, message):
    learned("replanned --out first")
    assert message in fairsub(line, 2).stderr
    assert not Path("r", "changes.csv").exists()


def two_ways(number, pairs=60):
    """Between each pair of nodes a `box` goes out and a `flat` comes back. Either may change."""
    here, there = ([f"{end}{number}-{k}" for k in range(pairs)] for end in "ab")
    types = [[f"type {(k + step) % 6}" for k in range(pairs)] for step in (0, 1 + number % 5)]
    moves = {"origin": here + there, "destination": there + here, "equipment": types[0] + types[1]}
    owners = [f"scheduler {k // 6 % 3}" for k in range(pairs)] * 2
    return Instance(pl.DataFrame(moves), pl.DataFrame({"node": here + there, "scheduler": owners}))


def test_simulated_schedulers_refuse_less_once_their_answers_are_learned():
    schedulers, ranker, refused = SimulatedSchedulers(), None, {"plain": 0, "guided": 0}
    for number in range(5):
        week = two_ways(number)
        plans = {"plain": solve(week), "guided": solve(week, ranker=ranker)}
        assert len({plan.summary.objective_value for plan in plans.values()}) == 1
        for name, plan in plans.items():
            said = schedulers.respond(plan.changes, number)
            refused[name] += said.filter(response="refuse").height * (number > 1)
        ranker, _ = train(answers=plans["guided"], responses=said, start=ranker)
    assert refused["guided"] < 0.8 * refused["plain"]


def test_each_plan_of_a_portfolio_has_the_chances_of_its_own_changes():
    ranker, week = train(answers="replanned")[0], read_instance("week")
    chances = ranker._refusals.on(week.network)(np.arange(week.moves.height))
    ids, types = week.moves["move_id"].to_list(), week.network.equipment_names
    portfolio(week, ranker=ranker).write("plans")
    files = list(Path("plans").glob("*/changes.csv"))
    assert files
    for file in files:
        changes = pl.read_csv(file, infer_schema=False)
        for move, new, acceptance in changes["move_id", "to_equipment", "acceptance"].rows():
            refusal = chances[ids.index(move), types.index(new)]
            assert float(acceptance) == pytest.approx(1 - refusal, abs=1e-4)


def test_a_week_that_is_named_with_its_plan_counts_once():
    fairsub("replan week plan --responses said.csv --schedule --out revised")
    evaluation = json.loads(fairsub("train week revised --epochs 1 --out once --json").stdout)
    assert sum(evaluation["moves"].values()) == read_instance("week").moves.height
    assert evaluation["answers"]["learned"] == 2
