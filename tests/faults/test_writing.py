"""Kills, full disks and rival runs, and files that must survive them."""

import errno
import os
import shutil
import signal
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from pathlib import Path

import pytest

from fairsub_pyomo import InputError, read_instance, solve, verify
from fairsub_pyomo.output.results import prepare_results, write_results

from .running import fairsub, leftovers, shown

SOLVED = dict.fromkeys(["changes.csv", "schedule.csv", "report.html", "summary.json"], b"solve")
COMPARED = dict.fromkeys(["a/changes.csv", "report.html", "portfolio.csv"], b"portfolio")
OWN = {"notes.txt": b"mine", "a/notes.txt": b"mine too"}
STEPS = ("os.mkdir", "os.rename", "os.remove", "os.rmdir", "os.link", "fairsub.exchange")
OUT = Path("place/out")
linux = pytest.mark.skipif(sys.platform != "linux", reason="only Linux swaps folders")


def write(contents):
    write_results(OUT, contents, [], [])


def killed_at(step, contents, swaps):
    """Write in a child that is killed just before this step. False if it finished first."""
    steps = count()

    def hook(event, _):
        if event == "fairsub.exchange" and not swaps:
            raise OSError(errno.EINVAL, "This file system cannot swap")
        if event in STEPS and next(steps) == step:
            os.kill(os.getpid(), signal.SIGKILL)

    if (child := os.fork()) == 0:
        try:
            sys.addaudithook(hook)
            write(contents)
            os._exit(0)
        finally:
            os._exit(1)
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    assert status in (0, -signal.SIGKILL)
    return status != 0


@pytest.mark.filterwarnings("ignore:.*fork")
@pytest.mark.parametrize(
    ("old", "new", "swaps"),
    [
        pytest.param(COMPARED, SOLVED, True, marks=linux),
        (SOLVED, COMPARED, False),
    ],
)
def test_a_kill_at_every_step(old, new, swaps, monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda _: None)  # A kill loses nothing that was written.
    seen = set()
    for step in count():
        shutil.rmtree("place", ignore_errors=True)
        write(old)
        (OUT / "a").mkdir(exist_ok=True)
        for name, content in OWN.items():
            (OUT / name).write_bytes(content)
        killed = killed_at(step, new, swaps)

        left = shown(OUT)
        whole = left in (old | OWN, new | OWN)
        seen.add((whole, left == new | OWN))
        if not whole:
            assert not {"summary.json", "portfolio.csv"} & set(left)
            assert any(OWN.items() <= left.items() <= (run | OWN).items() for run in (old, new))
        prepare_results(OUT, [], [])
        assert shown(OUT) in (old | OWN, new | OWN), step
        assert not leftovers("place"), step
        if not killed:
            break
    assert seen == {(True, False), (True, True)} | (set() if swaps else {(False, False)})


@linux
def test_the_command_killed_between_two_files(tiny_result):
    tiny_result.write("out", schedule=True)
    placing = "e == 'os.rename' and 'ready/portfolio.csv' in str(a[0])"
    setup = f"sys.addaudithook(lambda e, a: {placing} and os.kill(os.getpid(), 9))"
    assert fairsub("portfolio tiny --out out", setup).returncode == -signal.SIGKILL
    assert {"portfolio.csv", "report.html", "efficient/summary.json"} <= set(shown("out"))
    assert not {"changes.csv", "schedule.csv", "summary.json"} & set(shown("out"))

    tiny_result.write("out")
    assert sorted(path.name for path in Path("out").glob("[!.]*")) == [
        "changes.csv",
        "summary.json",
    ]
    assert not leftovers(".")


@pytest.mark.parametrize(
    "line",
    [
        "solve tiny --report --out out",
        "solve tiny --report --out new/out",
        "workbook tiny out --out out/workbook.xlsx",
        "generate --class tiny --seed 1 --format csv --out tiny",
    ],
)
def test_a_full_disk_changes_nothing(tiny_result, line):
    tiny_result.write("out", workbook=True)
    earlier = shown(".")
    limit = "resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))"
    when = limit if line.startswith("generate") else f"at('Writing', lambda: {limit})"
    run = fairsub(line, f"import resource; sys.dont_write_bytecode = True; {when}")
    assert (run.returncode, "could not be written" in run.stderr) == (1, True)
    assert (shown("."), leftovers("."), Path("new").exists()) == (earlier, [], False)


def test_runs_at_once_do_not_mix():
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(write, [SOLVED, COMPARED] * 8))
    assert shown(OUT) in (SOLVED, COMPARED)
    assert not leftovers(".")


@pytest.mark.parametrize("command", ["solve", "portfolio"])
def test_an_unwritable_folder_is_found_before_reading(command):
    run = fairsub(f"{command} absent --out tiny/moves.csv/out")
    assert (run.returncode, "cannot be written" in run.stderr) == (2, True)


@pytest.mark.parametrize("inside", [False, True])
def test_results_in_the_instance_folder(tiny_result, monkeypatch, inside):
    folder = Path("tiny").absolute()
    inputs, identity = shown(folder), folder.stat().st_ino
    if inside:
        monkeypatch.chdir(folder)
    tiny_result.write(folder, schedule=True)
    tiny_result.write(folder)
    assert set(shown(folder)) == {*inputs, "changes.csv", "summary.json"}
    assert inputs.items() < shown(folder).items()
    assert folder.stat().st_ino == identity


@pytest.mark.parametrize("link", [os.link, os.symlink])
def test_a_linked_input_is_neither_replaced_nor_removed(tiny_result, link):
    tiny_result.write("out", schedule=True)
    schedule = shown("out")["schedule.csv"]
    link("out/schedule.csv", "next.csv")
    result = solve(read_instance("next.csv"), time_limit=0)
    with pytest.raises(InputError, match="is an input"):
        result.write("out", schedule=True)
    result.write("out")
    assert shown("out")["schedule.csv"] == schedule


def test_the_users_own_files_and_edits_are_kept(tiny_result):
    tiny_result.write("out", workbook=True)
    Path("out/workbook.xlsx").write_text("ticked")
    Path("out/schedule.csv").write_text("mine")
    with pytest.raises(InputError, match="not part of an earlier run"):
        tiny_result.write("out", schedule=True)
    tiny_result.write("out")
    files = shown("out")
    assert (files["workbook.kept-1.xlsx"], files["schedule.csv"]) == (b"ticked", b"mine")
    assert "workbook.xlsx" not in files
    assert verify(read_instance("tiny"), "out").ok
