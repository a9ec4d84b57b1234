"""The model of refusals and its record, on answers that are written here."""

from datetime import date, timedelta
from itertools import permutations, product

import numpy as np
import polars as pl
import pytest
from scipy.special import expit, logit
from sklearn.metrics import log_loss, roc_auc_score

from fairsub_pyomo import InputError, Instance, Ranker, train
from fairsub_pyomo.training.refusal_fit import HALF_LIFE, SPREADS, USUAL_RATES
from tests.ranker.habits import NODES, instance, week

OWNER = dict(NODES.rows())
TYPES = ("box", "flat", "tank")
MOVES = [(*lane, old) for lane in permutations(OWNER, 2) for old in TYPES]
EVERY_MOVE = Instance(
    pl.DataFrame(MOVES, ["origin", "destination", "equipment"], orient="row"), NODES
)


def change(origin="A", destination="B", old="box", new="tank"):
    return {
        "origin": origin,
        "destination": destination,
        "scheduler": OWNER[origin],
        "from_equipment": old,
        "to_equipment": new,
        "kind": "internal" if OWNER[origin] == OWNER[destination] else "collaborative",
    }


def answer(response, week=0, day=0, **facts):
    leaves = None if week is None else f"{date(2025, 1, 6) + timedelta(7 * week + day)} 08:00"
    return change(**facts) | {"response": response, "departure": leaves, "week": week}


def learn(*weeks, start=None):
    """A ranker and its report, after a plan for each list of answers."""
    for answers in weeks:
        rows = pl.DataFrame(answers).with_row_index("move_id").with_columns(count=1)
        start, evaluation = train(
            answers=rows.drop("response"), responses=rows["move_id", "response"], start=start
        )
    return start, evaluation.answers


def chances(ranker, moves=EVERY_MOVE):
    return ranker._refusals.on(moves.network)(np.arange(moves.moves.height))


def chance(ranker, origin="A", destination="B", old="box", new="tank"):
    column = EVERY_MOVE.network.equipment_names.index(new)
    return chances(ranker)[MOVES.index((origin, destination, old)), column]


def random_week(number, size=40):
    rng, answers = np.random.default_rng(number), []
    for at in rng.integers(len(MOVES), size=size):
        origin, destination, old = MOVES[at]
        new = rng.choice([name for name in TYPES if name != old])
        odds = [0.2, 0.7, 0.1] if (OWNER[origin], new) == ("north", "tank") else [0.8, 0.1, 0.1]
        said = rng.choice(["accept", "refuse", "refuse-move"], p=odds)
        answers.append(
            answer(said, number, origin=origin, destination=destination, old=old, new=new)
        )
    return answers


def by_kernel(answers, asked):
    """The same model as a Gaussian process, solved by Newton's method with no effects at all."""
    latest, accepted = max(each["week"] for each in answers), 1
    on_types = {str(each): each for each in answers if each["response"] != "refuse-move"}
    for response, seen in (("refuse-move", answers), ("refuse", list(on_types.values()))):
        kernel = np.zeros((len(seen) + len(asked), len(seen)))
        for term, spread in SPREADS[response].items():
            keys = np.array(["|".join(each[fact] for fact in term) for each in seen + asked])
            kernel += spread**2 * (keys[:, None] == keys[: len(seen)])
        own, usual = kernel[: len(seen)], logit(USUAL_RATES[response])
        label = np.array([each["response"] == response for each in seen])
        weight = np.array([2 ** ((each["week"] - latest) / HALF_LIFE) for each in seen])
        dual = np.zeros(len(seen))
        for step in [0.5] * 4 + [1] * 5:
            p = expit(usual + own @ dual)
            slope = np.eye(len(seen)) + (weight * p * (1 - p))[:, None] * own
            dual += step * np.linalg.solve(slope, weight * (label - p) - dual)
        accepted = accepted * expit(-usual - kernel[len(seen) :] @ dual)
    return 1 - accepted


@pytest.fixture(scope="module")
def three_weeks():
    return learn(random_week(0), random_week(9), random_week(20))


def test_the_chances_are_those_of_a_second_formulation(three_weeks, tmp_path):
    three_weeks[0].save(tmp_path / "r")
    names = EVERY_MOVE.network.equipment_names
    asked = [change(*move, new) for move, new in product(MOVES, names)]
    expected = by_kernel(random_week(0) + random_week(9) + random_week(20), asked)
    assert np.ptp(expected) > 0.5
    assert chances(Ranker.load(tmp_path / "r")).ravel() == pytest.approx(expected, abs=1e-3)


def test_the_report_tests_the_earlier_ranker_on_the_new_answers(three_weeks):
    report, earlier, new = three_weeks[1], random_week(0) + random_week(9), random_week(20)
    refused, expected = [each["response"] != "accept" for each in new], by_kernel(earlier, new)
    assert (report.learned, report.refused, report.held, report.weeks) == (40, sum(refused), 120, 3)
    forecast = report.forecast
    assert forecast.loss == pytest.approx(log_loss(refused, expected), abs=1e-3)
    assert forecast.auroc == pytest.approx(roc_auc_score(refused, expected.round(6)), abs=0.01)
    rate = np.mean([each["response"] != "accept" for each in earlier])
    assert forecast.constant_rate == pytest.approx(rate, abs=0.03)
    assert forecast.constant_loss == pytest.approx(log_loss(refused, [forecast.constant_rate] * 40))


def test_a_ranker_that_was_wrong_says_so():
    def taste(number, disliked):
        return [
            answer("refuse" if new == disliked else "accept", number, destination=node, new=new)
            for node, new in product("BCDEF", ("flat", "tank"))
        ]

    ranker, _ = learn(taste(0, "tank"))
    assert ", better than a constant" in " ".join(
        str(learn(taste(1, "tank"), start=ranker)[1]).split()
    )
    assert "no better" in " ".join(str(learn(taste(1, "flat"), start=ranker)[1]).split())


def test_more_answers_say_more_and_say_most_of_their_own_scheduler():
    def after(weeks):
        other = {"origin": "B", "destination": "C", "new": "flat"}
        return learn(*([answer("refuse", k), answer("accept", k, **other)] for k in range(weeks)))[
            0
        ]

    one, six = after(1), after(6)
    assert chance(one) < chance(six)
    assert chance(one, "C", "A") < 0.5 < chance(six, "C", "A")
    assert (
        chance(six)
        > chance(six, "C", "A")
        > chance(six, "D", "E")
        > chance(six, "B", "C", new="flat")
    )


def test_refuse_is_about_the_new_type_and_refuse_move_is_not():
    of_type, of_move = (learn([answer(said)])[0] for said in ("refuse", "refuse-move"))
    assert chance(of_type) > chance(of_type, new="flat") + 0.1
    assert chance(of_move) == pytest.approx(chance(of_move, new="flat"))
    assert chance(of_move) > chance(of_move, "D", "E", "flat") + 0.1


def test_old_answers_fade_and_are_at_last_forgotten(caplog):
    def turned(after, first="refuse", then="accept"):
        return learn([answer(first)], [answer(then, after)])

    assert chance(turned(52)[0]) < chance(turned(1)[0]) < chance(turned(52, "accept", "refuse")[0])
    assert "forgotten" not in caplog.text
    assert turned(100)[1].held == 1
    assert "forgotten" in caplog.text


def test_dated_weeks_may_come_in_any_order(three_weeks):
    ranker, _ = learn(random_week(20), random_week(0), random_week(9))
    assert chances(ranker) == pytest.approx(chances(three_weeks[0]), abs=1e-3)


@pytest.mark.parametrize("number", [0, None])
def test_an_answer_counts_once_and_a_blank_never(number):
    said = [
        answer(r, number, destination=d) for r, d in zip(("refuse", "accept"), "BC", strict=True)
    ]
    once, _ = learn(said)
    again, report = learn([*said, answer(None, number, destination="D")], start=once)
    assert (report.learned, report.repeated, report.held) == (0, 2, 2)
    assert np.array_equal(chances(again), chances(once))
    _, report = learn([*said, answer("accept", number, destination="D")], start=once)
    assert (report.learned, report.held, report.weeks) == (1, 3, 1)


def test_a_retimed_move_is_the_same_and_next_weeks_is_another():
    ranker, _ = learn([answer("refuse", day=6)])
    assert learn([answer("refuse", day=7)], start=ranker)[1].learned == 0
    assert learn([answer("refuse", day=13)], start=ranker)[1].held == 2


def test_plans_with_no_dates_are_a_week_each_and_dated_ones_may_follow():
    undated = [[answer("refuse", None)], [answer("accept", None, destination="C")]]
    dated = [[answer("refuse", 0)], [answer("accept", 1, destination="C")]]
    last = [answer("accept", 2, destination="D")]
    assert chances(learn(*undated, last)[0]) == pytest.approx(chances(learn(*dated, last)[0]))


def test_names_with_no_answers_are_all_alike(three_weeks, caplog):
    moves = pl.DataFrame({"origin": ["X", "Y"], "destination": ["Y", "Z"], "equipment": ["p", "q"]})
    assert np.ptp(chances(three_weeks[0], Instance(moves))) == 0
    assert "another network" in caplog.text


def test_answers_alone_leave_the_habits_and_need_as_they_are(ranker):
    updated, _ = learn(random_week(0), start=ranker)
    assert ranker._refusals is None
    assert updated._need is ranker._need
    assert np.array_equal(updated.scores(instance(week(3))), ranker.scores(instance(week(3))))


def test_only_refusals_get_a_warning_and_only_blanks_an_error(caplog):
    learn([answer("refuse")])
    assert "mark the accepted changes too" in caplog.text
    with pytest.raises(InputError, match="no answers"):
        learn([answer(None)])
    with pytest.raises(InputError, match="need the plan"):
        train(responses="answers.csv")
    with pytest.raises(InputError, match="result of replan"):
        train(answers=EVERY_MOVE)


@pytest.mark.parametrize(
    ("name", "damage"),
    [("effects.effect", np.nan), ("effects.origin", 999), ("record.week", np.inf)],
)
def test_damaged_answers_refuse_the_file(three_weeks, tmp_path, name, damage):
    three_weeks[0].save(tmp_path / "r")
    with np.load(tmp_path / "r") as archive:
        arrays = dict(archive)
    arrays[f"answers/{name}"][0] = damage
    np.savez(tmp_path / "damaged.npz", **arrays)
    with pytest.raises(InputError, match="damaged"):
        Ranker.load(tmp_path / "damaged.npz")
