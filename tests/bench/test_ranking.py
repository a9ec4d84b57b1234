import sys
from dataclasses import asdict

import pytest

from fairsub_pyomo.bench.case import Case, Training
from fairsub_pyomo.bench.record import Failure, read_records, write_records
from fairsub_pyomo.bench.report.pruning import pruning_tables
from fairsub_pyomo.bench.report.publish import publish
from fairsub_pyomo.bench.report.rankers import rankers
from tests.bench.records import cases, record
from tests.bench.test_command import EXAMPLE, bench
from tests.bench.test_report import PAGE


def measured(case, *, imbalance=3000, value=200, seconds=4.0, top=0.6, **fields):
    made = record(case, seconds=seconds, **fields)
    if made.summary:
        made.summary.update(imbalance=imbalance, objective_value=value, variables_full=1000)
    if made.summary and case.training:
        made.summary["seconds"] |= {"rank": 1.5, "stage1": 0.4, "preferences": 0.7}
        counts = {"variables_kept": 250, "switches_pruned": 80, "switches_restored": 7}
        made.summary["pruning"] = counts | {"mean_kappa": 2.2}
    if case.training:
        evaluation = {
            name: {"top": {str(k): first + (k - 1) / 20 for k in range(1, 6)}}
            for name, first in (("ranker", top), ("baseline", 0.5))
        }
        evaluation["moves"] = {"training": 600, "validation": 200, "test": 200}
        made.training.update(seconds=30, peak_bytes=5e8, evaluation=evaluation)
    return made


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


def test_size_time_and_loss_stand_beside_no_ranker_and_the_paper():
    plain, one, dynamic = cases(kappas=["1", "dynamic"], prunings=["hard"])
    stage_1, by_kappa = pruning_tables(
        [
            measured(plain),
            measured(one, imbalance=3300, value=150, seconds=3.0, status="feasible"),
            measured(dynamic, value=210, seconds=6.0),
        ]
    )
    assert [row[2:] for row in stage_1.rows] == [
        ["dynamic", "hard", "75.0%", "0.50", "0.40", "-20%"],
        ["5", "hard", "64.8%", "8.94", "1.02", "-75%"],
    ]
    assert [row[2:] for row in by_kappa.rows] == [
        ["within_gap", "-", "-", "4.0", "-", "-", "-", "0.00%", "0.00%"],
        ["feasible", "75.0%", "7 of 80", "3.0", "-25%", "0.7", "1.5", "10.00%", "-25.00%"],
        ["within_gap", "75.0%", "7 of 80", "6.0", "+50%", "0.7", "1.5", "0.00%", "5.00%"],
    ]
    assert "within 0.40% of the optimum" in by_kappa.markdown()


def test_a_failed_solve_gives_no_figures():
    plain, safe, hard = cases(kappas=["5"])
    failure = Failure("time_cap", "too slow")
    records = [measured(plain, failure=failure), measured(safe), measured(hard, failure=failure)]
    stage_1, by_kappa = pruning_tables(records)
    assert not stage_1.rows
    assert [(row[2], row[6]) for row in by_kappa.rows] == [
        ("failed", "-"),
        ("failed", "-"),
        ("within_gap", "-"),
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


@pytest.mark.parametrize(
    ("flags", "remedy"),
    [
        (["--weeks=2"], "Add --kappa"),
        (["--kappa=1", "--weeks=0"], "weeks"),
        (["--kappa=1", "--folder", EXAMPLE], "with --classes only"),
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
