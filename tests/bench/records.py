"""Made-up records, for tests that need no solve."""

from dataclasses import replace

from fairsub_pyomo.bench.environment import Environment
from fairsub_pyomo.bench.record import Record
from fairsub_pyomo.bench.sweep import Sweep

ELSEWHERE = Environment("c0de", "abc1234", {"pyomo": "6.11"}, "Test CPU, 2 cores")


def record(case, *, changes=300, status="within_gap", **fields):
    summary = {
        "status": status,
        "imbalance_before": 4000,
        "imbalance": 3000,
        "imbalance_bound": 3000,
        "changes": changes,
        "objective_value": changes,
        "max_burden": 150,
        "burdens": {"north": 150, "south": changes - 150},
        "gap": 0.004,
        "seconds": {"stage1": 0.5, "stage2": 1.0, "tie_break": 0.25},
    }
    sizes = {"schedulers": 2, "nodes": 9, "equipment": 3, "moves": 1000}
    made = Record(
        case=case,
        environment=ELSEWHERE,
        command="fairsub bench",
        started="2026-01-02T03:04:05+00:00",
        load=0.1,
        failure=None,
        seconds=4.0,
        peak_bytes=250_000_000,
        yardstick_seconds=0.5,
        sizes=sizes | {"internal": 900, "collaborative": 100},
        summary={} if fields.get("failure") else summary,
    )
    return replace(made, **fields)


def cases(**choices):
    return Sweep(**{"classes": "1", "objectives": ["efficient"]} | choices).cases()
