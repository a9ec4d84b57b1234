"""Which records belong together, and in what order."""

from collections.abc import Callable, Hashable, Iterable
from typing import TypeVar

from fairsub_pyomo.bench.record import Record
from fairsub_pyomo.bench.sweep import Sweep, default_gap
from fairsub_pyomo.synthetic.generator import CLASS_NAMES

Key = TypeVar("Key", bound=Hashable)

DEFAULT_SETTING = Sweep.solvers[0]
_PRUNING = ("kappa", "pruning")
_NOT_SETTINGS = ("objective", "alpha", "omega", "seed", "time_limit", "solver", "solver_options")


def group(records: Iterable[Record], key: Callable[[Record], Key]) -> dict[Key, list[Record]]:
    groups: dict[Key, list[Record]] = {}
    for record in records:
        groups.setdefault(key(record), []).append(record)
    return groups


def setting(record: Record, *, method: bool = True, ranker: bool = True, seed: bool = False) -> str:
    """The solver and every option that is not the sweep's default. No mean spans two settings."""
    options = record.case.options
    usual = {"method": Sweep.methods[0], "gap": default_gap(options["objective"])}
    words = [options["solver"]]
    for name, value in options.items():
        if name in _NOT_SETTINGS + _PRUNING or value == usual.get(name):
            continue
        if name != "method":
            words.append(f"{name} {value:g}" if isinstance(value, float) else f"{name} {value}")
        elif method:
            words.append(value)
    words += [f"{name}={value}" for name, value in sorted(options["solver_options"].items())]
    if ranker and record.case.training:
        if not record.case.only_trains:
            words += [f"kappa {options['kappa']}", options["pruning"]]
        words.append(str(record.case.training))
    if seed and options["seed"]:
        words.append(f"solver seed {options['seed']}")
    return ", ".join(words)


def network(record: Record) -> tuple[str, str | None]:
    """The same for all instances of a class, and different for two folders of one name."""
    return record.case.source.label, record.case.source.digest


def seeds(record: Record) -> tuple[int, int]:
    return record.case.source.seed, record.case.options["seed"]


def imbalance_gap(record: Record) -> float:
    left = record.summary["imbalance"]
    return (left - record.summary["imbalance_bound"]) / max(left, 1)


def objective_rank(record: Record) -> tuple[int, str]:
    order = [*Sweep.objectives, record.case.options["objective"]]
    return order.index(record.case.options["objective"]), record.case.objective


def in_order(records: Iterable[Record]) -> list[Record]:
    def rank(record: Record) -> tuple[object, ...]:
        source = record.case.source
        size = CLASS_NAMES.index(source.name) if source.synthetic else 0
        kind = not source.synthetic, source.rules, source.thin
        return *kind, size, source.name, source.format, source.scale, objective_rank(record)

    return sorted(records, key=rank)
