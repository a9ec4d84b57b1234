"""Plans 13 weeks for simulated schedulers, with and without learning from their answers.

Prints text and a table for results.md. Usage, from the top of the repository:

    python benchmarks/answers.py [NETWORK [SEED]]    default: 1 and 0

A network is a size class, or a folder, which is then planned every week. The seed draws the
schedulers' dislikes.
"""

import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl

from fairsub_pyomo import Instance, Result, Summary, read_instance, solve, train
from fairsub_pyomo.synthetic import generate_history
from fairsub_pyomo.synthetic.schedulers import SimulatedSchedulers

WEEKS = 13
LATE = 4
GAP = 0.01
TIME_LIMIT = 60


@dataclass(frozen=True)
class Outcome:
    summary: Summary
    answered: int
    refused: int
    """Both count changes, so a counted row may be several."""

    @classmethod
    def of(cls, result: Result, responses: pl.DataFrame) -> "Outcome":
        rows = result.changes.join(responses.drop_nulls(), ["move_id", "to_equipment"])
        refused = rows.filter(pl.col("response") != "accept")
        return cls(result.summary, int(rows["count"].sum()), int(refused["count"].sum()))


def weeks_of(network: str) -> Iterator[Instance]:
    if Path(network).is_dir():
        yield from [read_instance(network)] * WEEKS
    else:
        for tables in generate_history(network, 0, WEEKS):
            yield Instance(tables.moves, tables.nodes, tables.compatibility)


def simulate(network: str, seed: int, folder: Path) -> Iterator[tuple[Outcome, Outcome]]:
    """Each week without learning, and with a ranker of all earlier weeks' answers."""
    schedulers, ranker = SimulatedSchedulers(seed), None
    for number, week in enumerate(weeks_of(network)):
        plain = solve(week, gap=GAP, time_limit=TIME_LIMIT)
        guided = solve(week, gap=GAP, time_limit=TIME_LIMIT, ranker=ranker) if ranker else plain
        responses = schedulers.respond(guided.changes, number)
        guided.write(folder / "plan")
        responses.write_csv(folder / "responses.csv")
        ranker, _ = train(answers=folder / "plan", responses=folder / "responses.csv", start=ranker)
        unlearned = Outcome.of(plain, schedulers.respond(plain.changes, number))
        yield unlearned, Outcome.of(guided, responses)


def refused(outcomes: list[Outcome]) -> str:
    return f"{sum(o.refused for o in outcomes) / max(sum(o.answered for o in outcomes), 1):.1%}"


def row(number: int, plain: Outcome, guided: Outcome) -> str:
    both = plain.summary, guided.summary
    expected = guided.summary.pruning and guided.summary.pruning.expected_refused
    cells = [
        *(str(number), refused([plain]), refused([guided])),
        "" if expected is None else f"{expected:.1%}",
        " / ".join(f"{each.imbalance:,}" for each in both),
        " / ".join(f"{each.changes:,}" for each in both),
        " / ".join(f"{each.objective_value:,g}" for each in both),
    ]
    return f"| {' | '.join(cells)} |"


def section(network: str = "1", seed: str = "0") -> str:
    with TemporaryDirectory() as scratch:
        weeks = list(simulate(network, int(seed), Path(scratch)))
    plain, guided = (list(side) for side in zip(*weeks, strict=True))
    name = f"`{Path(network).name}`" if Path(network).is_dir() else f"synthetic class {network}"
    stopped = sum(each.summary.status == "time_limit" for each in plain + guided[1:])
    lines = [
        f"Simulated schedulers answer {WEEKS} weeks of {name}. They dislike some types, lanes and "
        "hours, change their tastes, refuse some changes at random and leave some blank. The "
        "ranker has no feature for the hours. It starts empty, and learns from each week's "
        f"answers alone. Plans are solved to a gap of {GAP:.0%}, and the last three columns are "
        "without / with learning.",
        "",
        "| Week | Refused, no learning | Refused, learning | Expected | Imbalance | Changes "
        "| Objective |",
        "|--:|--:|--:|--:|--:|--:|--:|",
        *(row(number, *week) for number, week in enumerate(weeks, 1)),
        "",
        f"Of the answered changes in the last {LATE} weeks, {refused(guided[-LATE:])} are refused "
        f"with learning and {refused(plain[-LATE:])} without. Over all weeks it is "
        f"{refused(guided)} and {refused(plain)}."
        + f" The time limit of {TIME_LIMIT} s stopped {stopped} of the solves."
        * (stopped > 0),
    ]
    return "\n".join(lines)


if __name__ == "__main__":
    if len(sys.argv) > 3:
        sys.exit(__doc__)
    print(section(*sys.argv[1:]))
