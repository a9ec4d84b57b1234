from collections import Counter
from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from scipy.special import expit
from sklearn.metrics import average_precision_score

from fairsub_pyomo import InputError, Instance, Ranker, solve
from fairsub_pyomo.candidates.pruning import likeliest, merge_alike
from fairsub_pyomo.options import Options
from fairsub_pyomo.ranker.archive import read_archive, write_archive
from fairsub_pyomo.ranker.need import Need
from fairsub_pyomo.ranker.need_features import HARMS, MENDS, NeedFeatures
from fairsub_pyomo.search.posing import pose
from fairsub_pyomo.synthetic import generate, generate_history
from fairsub_pyomo.training.needs import learn_need
from tests.brute_force import optimum, random_tiny
from tests.ranker.habits import instance as week_instance
from tests.ranker.habits import learn, week

HARD = {"objective": "efficient", "pruning": "hard", "time_limit": 60}


def instance_of(tables):
    return Instance(tables.moves, tables.nodes, tables.compatibility)


@pytest.fixture(scope="module")
def learned(trained):
    """Need from two weeks of class 1, beside the habits of another network."""
    history = [instance_of(tables) for tables in generate_history(1, 0, 2)]
    need, quality = learn_need(history, None, "highs", 0, refit=True)
    return replace(trained[0], _need=need), quality


@pytest.fixture(scope="module")
def unseen():
    """From the other generator, with other names, and its best plan."""
    instance = instance_of(generate("gravity", 1, moves=20_000))
    return instance, solve(instance, objective="efficient", time_limit=60)


def odds_by_name(need, instance, **options):
    network, posed = instance.network, pose(instance.rulebook, Options(**options))
    merged, place = merge_alike(network, posed.groups, posed.switches)
    row = posed.groups.row[posed.switches.group]
    nodes, types = np.array(network.node_names), np.array(network.equipment_names)
    lanes = nodes[network.origin[row]], nodes[network.destination[row]]
    changes = types[network.equipment[row]], types[posed.switches.equipment]
    return dict(zip(zip(*lanes, *changes, strict=True), need.odds(merged)[place], strict=True))


@pytest.mark.parametrize("seed", range(5))
def test_the_features_count_what_a_change_mends_and_harms(seed):
    tiny = random_tiny(seed, density=1)
    net = Counter()
    for origin, destination, kind, count in tiny.moves:
        net[origin, kind] -= count
        net[destination, kind] += count

    class Gain:
        def odds(self, switches):
            rows = NeedFeatures(switches).own(np.arange(len(switches)))
            return rows[:, MENDS].sum(axis=1) - rows[:, HARMS].sum(axis=1)

    for (origin, destination, old, new), gain in odds_by_name(Gain(), tiny.instance()).items():
        after = net.copy()
        after.update({(origin, old): 1, (destination, new): 1})
        after.subtract({(origin, new): 1, (destination, old): 1})
        assert gain == sum(map(abs, net.values())) - sum(map(abs, after.values()))


@pytest.mark.parametrize("seed", range(3))
def test_need_ignores_names_and_how_moves_are_grouped(learned, seed):
    need, tiny = learned[0]._need, random_tiny(seed, density=1)
    odds = odds_by_name(need, tiny.instance())
    assert len(set(odds.values())) > 1
    assert odds_by_name(need, tiny.instance(), method="per-move") == pytest.approx(odds, abs=1e-4)
    other = dict(zip("ABCDpqr", "DCABrpq", strict=True))
    moves = [(other[o], other[d], other[kind], count) for o, d, kind, count in tiny.moves[::-1]]
    renamed = odds_by_name(need, replace(tiny, moves=moves).instance())
    assert {tuple(map(other.get, key)): value for key, value in odds.items()} == pytest.approx(
        renamed, abs=1e-4
    )


@pytest.mark.parametrize("lost", [0, 0.001, 0.1])
def test_the_cut_loses_no_more_than_its_share(lost):
    odds = np.random.default_rng(0).normal(-8, 3, 50_000)
    kept, chance = likeliest(odds, lost), expit(odds)
    assert 0.9 * lost <= chance[~kept].sum() / chance.sum() <= 1.05 * lost
    assert odds[~kept].max(initial=-np.inf) < odds[kept].min()


def test_need_carries_over_to_a_network_that_it_has_not_seen(learned, unseen):
    (ranker, quality), (instance, best) = learned, unseen
    assert quality.weeks == 2
    assert quality.kept < 0.5 < 0.9 < quality.plan_kept
    hard = solve(instance, ranker=ranker, **HARD)
    assert hard.summary.pruning.switches_pruned > 0.6 * hard.summary.pruning.switches
    assert hard.summary.imbalance == best.summary.imbalance
    assert hard.summary.changes <= 1.05 * best.summary.changes
    by_habit = solve(instance, ranker=replace(ranker, _need=None), **HARD).summary
    assert (by_habit.imbalance, by_habit.changes) > (best.summary.imbalance, hard.summary.changes)


def test_learning_ranks_a_plans_switches_better_than_the_gain_alone(learned, unseen):
    instance, best = unseen
    used = set(best.changes["origin", "destination", "from_equipment", "to_equipment"].rows())

    def precision(need):
        odds = odds_by_name(need, instance)
        return average_precision_score([key in used for key in odds], list(odds.values()))

    assert precision(learned[0]._need) > 1.5 * precision(Need.untrained())


@pytest.mark.parametrize("seed", range(4))
def test_every_method_prunes_alike_and_safe_pruning_loses_nothing(learned, seed):
    tiny = random_tiny(seed, density=0.8)
    instance, options = tiny.instance(), {"ranker": learned[0], "kappa": 1, "gap": 0}
    best, hard = optimum(tiny.plans(), objective="gini")[:2], set()
    for method in ("priced", "grouped", "per-move"):
        safe = solve(instance, objective="gini", method=method, **options).summary
        assert (safe.imbalance, safe.objective_value) == best
        summary = solve(instance, method=method, **options, **HARD).summary
        hard.add((summary.imbalance, summary.changes, summary.pruning.variables_kept))
    assert len(hard) == 1


def test_the_score_of_a_change_is_habit_alone(ranker):
    instance = week_instance(week(3).with_row_index("move_id"))
    assert ranker._need is not None
    changes = solve(instance, ranker=ranker).changes
    rows = changes["move_id"].cast(pl.Int64).to_list()
    types = [instance.network.equipment_names.index(name) for name in changes["to_equipment"]]
    habit = replace(ranker, _need=None).scores(instance)[rows, types]
    assert len(rows) > 0
    assert changes["score"].to_numpy() == pytest.approx(habit, abs=1e-3)


def test_the_papers_model_learns_no_need():
    ranker, evaluation = learn(week(0), model="paper", epochs=1)
    assert ranker._need is None
    assert evaluation.need is None


def test_a_balanced_history_leaves_need_as_it_was(learned):
    moves = week(0)
    back = moves.with_columns(origin=pl.col("destination"), destination=pl.col("origin"))
    ranker, evaluation = learn(pl.concat([moves, back]), start=learned[0], epochs=1)
    assert ranker._need is learned[0]._need
    assert "no instance of the history has a plan" in " ".join(str(evaluation).split())


def test_need_is_saved_and_damage_to_it_is_refused(learned, tmp_path):
    learned[0].save(path := tmp_path / "ranker")
    instance = random_tiny(0).instance()
    loaded = Ranker.load(path)._need
    assert odds_by_name(loaded, instance) == odds_by_name(learned[0]._need, instance)
    with read_archive(path) as parts:
        parts["need"].arrays["second.linear"] = np.zeros(3, np.float32)
    write_archive(path, parts)
    with pytest.raises(InputError, match="damaged"):
        Ranker.load(path)


def test_safe_pruning_on_the_priced_method_is_as_good_as_no_ranker(learned, unseen):
    instance, best = unseen
    safe = solve(instance, ranker=learned[0], objective="efficient", time_limit=60).summary
    assert safe.method == "priced"
    assert (safe.imbalance, safe.changes) == (best.summary.imbalance, best.summary.changes)
    assert safe.pruning.switches_restored <= safe.changes < safe.pruning.switches_pruned
