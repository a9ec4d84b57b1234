import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from fairsub_pyomo.bench.record import read_records
from fairsub_pyomo.cli.main import main

EXAMPLE = Path(__file__).parents[2] / "examples" / "tiny"


@pytest.fixture(autouse=True)
def one_reading(monkeypatch):
    monkeypatch.setattr("fairsub_pyomo.bench.prepare.READINGS", 1)


def bench(*arguments):
    return CliRunner().invoke(main, ["bench", *map(str, arguments)], catch_exceptions=False)


def test_an_interrupted_sweep_resumes(tmp_path):
    flags = [*("--classes", "tiny", "--objective", "efficient", "--objective", "minimax")]
    flags += ["--out", str(tmp_path)]
    command = [sys.executable, "-m", "fairsub_pyomo", "bench", *flags]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as sweep:
        assert any("1/2 tiny" in line for line in sweep.stderr)
        sweep.terminate()
        assert sweep.wait() == 130
    assert [file.name for file in tmp_path.glob("[!.]*")] == ["journal.jsonl"]
    (first,) = read_records(tmp_path / "journal.jsonl")

    resumed = bench(*flags)
    assert resumed.exit_code == 0
    assert "Reusing 1 of 2" in resumed.stderr
    assert "Table 4.5" in resumed.stdout
    efficient, minimax = read_records(tmp_path)
    assert efficient == first
    assert minimax.command == "fairsub bench " + " ".join(flags[:-2])
    assert minimax.summary["objective"] == "minimax"
    assert minimax.reached_gap
    assert minimax.seconds > sum(minimax.summary["seconds"].values())
    assert minimax.yardstick_seconds > 0
    assert minimax.peak_bytes > 50e6
    assert 0 < minimax.sizes["collaborative"] < minimax.sizes["moves"]
    assert (tmp_path / "scaling.png").read_bytes().startswith(b"\x89PNG")


def test_failed_cases_are_shown_and_fail_the_sweep(tmp_path):
    (tmp_path / "moves.csv").write_text("origin,destination\na,b\n")
    folders = ["--folder", tmp_path, "--folder", EXAMPLE]
    ran = bench(*folders, "--objective", "gini", "--memory-cap", 0.02, "--out", tmp_path / "out")
    assert ran.exit_code == 1
    assert "2 of 2 cases failed" in ran.stderr
    assert "over the memory cap of 0.02 GB" in ran.stdout
    unreadable, killed = read_records(tmp_path / "out")
    assert "equipment" in unreadable.failure.reason
    assert killed.status == "failed"
    assert str(tmp_path) not in killed.command


def test_a_folder_without_moves_is_bad_usage(tmp_path):
    ran = bench("--folder", tmp_path, "--out", tmp_path / "out")
    assert ran.exit_code == 2
    assert "no moves.csv" in ran.stderr


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    ran = bench()
    assert ran.exit_code == 1
    assert "fairsub-pyomo[bench]" in ran.stderr
