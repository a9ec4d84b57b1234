import json
import os
import re
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest

from fairsub_pyomo import InputError, Metric, solve
from fairsub_pyomo.models.minimax import Minimax
from tests.brute_force import random_tiny

BLOCKS = re.findall(r"```python\n(.*?)```", Path("docs/research.md").read_text("utf-8"), re.S)
(EXAMPLE,) = [block for block in BLOCKS if "class Overtime" in block]
DEFINITION = EXAMPLE.partition("\ninstance =")[0]


def test_the_example_runs_as_a_script():
    subprocess.run([sys.executable, "-c", EXAMPLE], check=True)


@pytest.mark.parametrize("seed", range(3))
def test_the_example_agrees_with_brute_force(seed):
    names = {"__name__": "__main__"}
    exec(DEFINITION, names)
    tiny = random_tiny(seed, density=0.8)
    best = min((i, sum(b) + 2 * sum(max(0, x - 1) for x in b)) for i, b in tiny.plans())
    found = solve(tiny.instance(), objective=names["Overtime"](1), method="priced", gap=0).summary
    assert (found.imbalance, found.objective_bound, found.parameters) == (*best, {"free": 1})


def test_the_command_line_imports_a_metric(tmp_path):
    (tmp_path / "mine.py").write_text(DEFINITION)
    command = [sys.executable, "-m", "fairsub_pyomo", "solve", "examples/tiny", "--json"]
    command += ["--objective", "mine:Overtime", "--out", str(tmp_path / "out")]
    path = os.pathsep.join([str(tmp_path), *sys.path])
    done = subprocess.run(command, env=os.environ | {"PYTHONPATH": path}, stdout=subprocess.PIPE)
    summary = json.loads(done.stdout)
    assert (summary["objective"], summary["objective_value"]) == ("overtime", 10)


@dataclass(frozen=True)
class Squares(Metric):
    name, label = "squares", "sum of squares"

    def declare(self, block, burden, total):
        return sum(each * each for each in burden)


@dataclass(frozen=True)
class Impostor(Minimax):
    pass


@pytest.mark.parametrize(
    ("objective", "words"),
    [
        (Squares(), "not linear"),
        (Impostor(), "name and a label of its own"),
        ("no_such_module:Thing", "PYTHONPATH"),
        ("json:dumps", "Choose one of"),
        (3, "Choose one of"),
    ],
)
def test_a_metric_that_cannot_work_is_refused(objective, words):
    with pytest.raises(InputError, match=words):
        solve(random_tiny(0).instance(), objective=objective)
