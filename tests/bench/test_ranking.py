import sys
from dataclasses import asdict

import pytest

from fairsub_pyomo.bench.case import Case, Training
from fairsub_pyomo.bench.record import Failure, read_records, write_records
from fairsub_pyomo.bench.report.pruning import pruning_tables
from fairsub_pyomo.bench.report.publish import publish
from fairsub_pyomo.bench.report.rankers import rankers
from fairsub_pyomo.bench.report.targets import targets
from fairsub_pyomo.bench.training import Rankers
from tests.bench.records import cases, record
from tests.bench.test_command import EXAMPLE, bench
from tests.bench.test_report import PAGE


def measured(case, *, imbalance=3000, changes=200, seconds=4.0, top=0.6, **fields):
    made = record(case, seconds=seconds, changes=changes, **fields)
    if case.only_trains:
        made.summary.clear()
    if made.summary:
        made.summary.update(imbalance=imbalance, variables_full=1000, variables_solved=900)
    if made.summary and case.training:
        made.summary["seconds"] |= {"rank": 0.15, "stage1": 0.1, "preferences": 0.7}
        counts = {"switches": 100, "switches_pruned": 80, "switches_restored": 7}
        means = {"mean_kappa": 2.2, "mean_score": 0.125}
        made.summary["pruning"] = counts | means | {"variables_kept": 250}
    if case.training:
        evaluation = {
            name: {"top": {str(k): first + (k - 1) / 20 for k in range(1, 6)}, "loss": 1 - first}
            for name, first in (("ranker", top), ("baseline", 0.5))
        }
        evaluation["moves"] = {"training": 600, "validation": 200, "test": 200}
        made.training.update(seconds=30, peak_bytes=5e8, evaluation=evaluation)
    return made


def columns(table, *names):
    return [[row[table.header.index(name)] for name in names] for row in table.rows]


def test_all_is_every_kappa_in_both_modes_beside_no_ranker():
    plain, *ranked = cases(kappas=["all", "3"], weeks=2, train_options={"epochs": "1"})
    assert plain == cases()[0]
    assert len(ranked) == 12
    assert {(case.options["kappa"], case.options["pruning"]) for case in ranked} == {
        (kappa, mode) for kappa in (1, 2, 3, 4, 5, "dynamic") for mode in ("safe", "hard")
    }
    assert ranked[0].training == Training(2, {"epochs": "1"})
    assert Case.from_dict(asdict(ranked[0])) == ranked[0]
    assert ranked[0].key not in {case.key for case in cases(kappas=["all"], weeks=3)}


def test_a_ranker_can_come_from_another_network():
    chosen = cases(
        classes="1,3", folders=[EXAMPLE], kappas=["1"], prunings=["hard"], ranker_from="1"
    )
    own, other, folder = chosen[1::2]
    assert own == cases(kappas=["1"], prunings=["hard"])[1]
    assert own.history == other.history == folder.history == own.source
    assert str(other.training) == "13 weeks of class 1"
    assert Case.from_dict(asdict(folder)) == folder
    assert len(rankers([measured(case) for case in chosen]).rows) == 3


def test_hard_pruning_stands_beside_the_least_imbalance_and_the_unpruned_plan():
    plain, one, dynamic = cases(kappas=["1", "dynamic"], prunings=["hard"])
    records = [
        measured(plain),
        measured(one, imbalance=3300, changes=150, seconds=3.0),
        measured(dynamic, changes=210, seconds=6.0),
    ]
    hard, *_ = pruning_tables(records)
    assert columns(
        hard, "κ", "Switches removed", "Imbalance", "Least", "Extra Δ", "Times plain"
    ) == [
        ["1", "80.0%", "3,300", "3,000", "-25.0%", "0.75"],
        ["dynamic (2.2)", "80.0%", "3,000", "3,000", "+5.0%", "1.50"],
    ]
    assert [row[2:] for row in targets(records).rows if row[0].startswith("Hard")] == [
        ["80.0%", "≥ 80%", "yes"],
        ["0", "0", "yes"],
        ["+5.0%", "≤ +2%", "**no**"],
    ]


def test_safe_pruning_is_timed_seed_by_seed():
    chosen = cases(kappas=["dynamic"], prunings=["safe"], seeds=[0, 1, 2])
    # The last seed has no solve with a ranker, so its plain one is no baseline.
    records = [measured(c, seconds=s) for c, s in zip(chosen, [2, 4, 6, 6, 99], strict=False)]
    _, safe, _ = pruning_tables(records)
    assert columns(safe, "Runs", "Mean score", "Times plain", "At most") == [
        ["2", "0.125", "1.25", "2.00"]
    ]
    assert targets(records).rows[-1][2:] == ["2.00", "≤ 1.5", "**no**"]


def test_a_whole_model_pays_for_its_ranking():
    chosen = cases(kappas=["dynamic"], methods=["grouped"])
    records = [measured(c, seconds=s) for c, s in zip(chosen, [10, 5, 2], strict=True)]
    hard, safe, whole = pruning_tables(records)
    assert hard.rows == safe.rows == []
    assert columns(whole, "Pruning", "Stage 1", "Stage 1 time", "Whole time") == [
        ["none", "0.50", "", ""],
        ["hard", "0.25", "-50%", "-80%"],
        ["safe", "0.25", "-50%", "-50%"],
    ]
    assert targets(records).rows[-1][2:] == ["-50%", "≤ -90%", "**no**"]


def test_training_is_held_to_the_baseline_and_to_a_default_solve():
    drawn, folder = cases(objectives=["train"], folders=[EXAMPLE])
    (paper,) = cases(objectives=["train"], train_options={"model": "paper"})
    efficient, default = cases(objectives=["efficient", "weighted"], alphas=[0.5])
    records = [measured(drawn, top=0.79), measured(folder, top=0.4), measured(paper)]
    records += [measured(efficient, seconds=1.0), measured(default, seconds=3.0)]
    assert columns(targets(records), "Measure", "Measured", "Met") == [
        ["TOP-3", "89.00%", "**no**"],
        ["TOP-5", "99.00%", "**no**"],
        ["Training time over a solve's", "10.0", "yes"],
        ["Loss over the baseline's", "1.200", "**no**"],
        ["TOP-1 over the baseline's", "0.800", "**no**"],
    ]


def test_a_failed_solve_gives_no_figures():
    plain, safe, hard = cases(kappas=["5"])
    failure = Failure("time_cap", "too slow")
    records = [measured(plain, failure=failure), measured(safe), measured(hard, failure=failure)]
    assert [
        columns(t, "Status", "Seconds", "Times plain") for t in pruning_tables(records)[:2]
    ] == [
        [["failed", "-", "-"]],
        [["within_gap", "4.0", "-"]],
    ]


def test_each_ranker_counts_once_however_many_solves_use_it():
    _, first, again, _, second, _ = cases(kappas=["1"], instances=2)
    table = rankers([measured(first, top=0.6), measured(again, top=0.6), measured(second, top=0.7)])
    assert [row[2:6] for row in table.rows] == [
        ["ranker", "65.0%", "70.0%", "75.0%"],
        ["baseline", "50.0%", "55.0%", "60.0%"],
        ["ranker", "69.5%", "87.2%", "97.3%"],
    ]


@pytest.mark.parametrize(
    ("sweep", "marks"),
    [
        ({"kappas": ["1", "5"], "prunings": ["hard"]}, {"Table 4.3**", "kappa.png)"}),
        ({"kappas": ["dynamic"]}, {"Table 4.3**"}),
        ({"methods": ["priced", "per-move"]}, {"**Speed-ups**"}),
    ],
)
def test_a_sweep_can_be_published_alone(sweep, marks, tmp_path):
    page, file, plot = tmp_path / "page.md", tmp_path / "sweep.jsonl", tmp_path / "kappa.png"
    page.write_text(PAGE.read_text())
    plot.write_text("of an earlier sweep")
    write_records(file, [measured(case) for case in cases(**sweep)])
    publish([file], tmp_path, page)
    text = page.read_text()
    assert {m for m in ("Table 4.3**", "kappa.png)", "**Speed-ups**") if m in text} == marks
    if "kappa.png)" in marks:
        assert plot.read_bytes().startswith(b"\x89PNG")
    else:
        assert not plot.exists()


def test_a_sweep_trains_once_and_prunes(tmp_path, monkeypatch):
    pytest.importorskip("torch")
    monkeypatch.setattr("fairsub_pyomo.bench.prepare.READINGS", 1)
    flags = ["--classes=tiny", "--kappa=1", "--weeks=3", "--train-option=epochs=1"]
    ran = bench(*flags, "--out", tmp_path)
    assert ran.exit_code == 0, ran.output
    assert "Table 4.3" in ran.stdout
    plain, safe, hard = read_records(tmp_path)
    assert not plain.training
    assert safe.training == hard.training
    assert sum(safe.training["evaluation"]["moves"].values()) == 3 * plain.sizes["moves"]
    assert [run.summary["pruning"]["mode"] for run in (safe, hard)] == ["safe", "hard"]
    assert hard.summary["imbalance"] >= safe.summary["imbalance"] == plain.summary["imbalance"]


def test_a_kept_ranker_serves_only_its_own_recipe(tmp_path, monkeypatch):
    pytest.importorskip("torch")
    trained = []

    def train(source, training, file, scratch):
        file.parent.mkdir(exist_ok=True)
        file.touch()
        trained.append((source.name, training.weeks))
        return {"seconds": len(trained)}

    monkeypatch.setattr("fairsub_pyomo.bench.training._train", train)
    (own,), (shorter,) = (cases(objectives=["train"], weeks=weeks) for weeks in (13, 2))
    borrowed = cases(classes="3", kappas=["1"], ranker_from="1")[1]
    found = [Rankers(tmp_path, tmp_path).of(case) for case in (own, borrowed, shorter)]
    afresh = Rankers(tmp_path, tmp_path, afresh=True)
    found += [afresh.of(own), afresh.of(borrowed)]
    assert [ranker.figures["seconds"] for ranker in found] == [1, 1, 2, 3, 3]
    assert trained == [("1", 13), ("1", 2), ("1", 13)]


@pytest.mark.parametrize(
    ("flags", "remedy"),
    [
        (["--weeks=2"], "Add --kappa"),
        (["--kappa=1", "--weeks=0"], "weeks"),
        (["--kappa=1", "--folder", EXAMPLE], "with --classes only"),
        (["--ranker-from=1"], "Add --kappa"),
        (["--kappa=1", "--ranker-from=1-2"], "Give one"),
        (["--objective=train", "--with=--empty-miles"], "solves nothing"),
    ],
)
def test_bad_usage(flags, remedy, tmp_path):
    ran = bench(*flags, "--out", tmp_path)
    assert ran.exit_code == 2
    assert remedy in ran.stderr


def test_the_ranker_needs_its_extra(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "igraph", None)
    ran = bench("--classes=tiny", "--kappa=1", "--out", tmp_path)
    assert ran.exit_code == 2
    assert "Install the ml extra" in ran.stderr
