"""A forked child is refused where polars would hang in it, and only there."""

import multiprocessing
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(
    "fork" not in multiprocessing.get_all_start_methods(), reason="There is no fork"
)

SCRIPT = """
import multiprocessing
import polars as pl

MOVES = {"origin": ["A"], "destination": ["B"], "equipment": ["short"]}

def attempt(name, arguments, trial_seconds):
    import fairsub_pyomo
    fairsub_pyomo.runtime.forks.TRIAL_SECONDS = trial_seconds
    try:
        getattr(fairsub_pyomo, name)(*arguments)
    except fairsub_pyomo.FairsubError as error:
        return "refused" if "spawn" in str(error) else str(error)
    return "worked"

def in_child(name, *arguments, trial_seconds=30):
    with multiprocessing.get_context("fork").Pool(1) as pool:
        print(pool.apply_async(attempt, (name, arguments, trial_seconds)).get(60))
"""


def outcomes(steps):
    command = [sys.executable, "-c", SCRIPT + steps]
    ran = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert ran.returncode == 0, ran.stderr
    return ran.stdout.split()


def test_every_entry_point_refuses_once_the_parent_has_used_the_package():
    steps = """
in_child("read_instance", "examples/tiny")
from fairsub_pyomo import Instance, empty_miles, read_instance, solve, train
in_child("read_instance", "examples/tiny")
instance = read_instance("examples/tiny")
in_child("read_instance", "examples/tiny")
in_child("Instance", pl.DataFrame(MOVES))
for name in ("solve", "portfolio", "train"):
    in_child(name, instance)
for name in ("verify", "empty_miles"):
    in_child(name, instance, "changes.csv")
"""
    assert outcomes(steps) == ["worked"] * 2 + ["refused"] * 7


def test_a_parent_that_used_polars_by_itself():
    steps = """
pl.read_csv("examples/tiny/moves.csv")
in_child("read_instance", "examples/tiny", trial_seconds=0.2)
"""
    assert outcomes(steps) == ["refused"]
