"""The same plan from any process."""

from contextlib import ExitStack

import pytest

from .running import finish, shown, started


def assert_same_plans(line):
    with ExitStack() as stack:
        runs = [
            stack.enter_context(
                started(
                    f"{line} --seed 3 --threads {number} --out out{number}",
                    PYTHONHASHSEED=number,
                    POLARS_MAX_THREADS=number,
                )
            )
            for number in "12"
        ]
        assert [finish(run).returncode for run in runs] == [0, 0]
    first, second = (
        {name: text for name, text in shown(out).items() if name.endswith("changes.csv")}
        for out in ("out1", "out2")
    )
    assert first == second
    assert min(text.count(b"\n") for text in first.values()) > 1


@pytest.mark.parametrize("command", ["solve --method priced", "portfolio"])
def test_on_every_solver(solver, command):
    assert_same_plans(f"{command} tiny --solver {solver}")


def test_on_a_larger_network(network):
    assert_same_plans(f"solve {network} --method priced")
