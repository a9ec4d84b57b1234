"""Whether a network's switches are built whole, generated from prices, or too many for either."""

from fairsub_pyomo.candidates.catalogue import Catalogue
from fairsub_pyomo.candidates.switches import Switches
from fairsub_pyomo.errors import InputError
from fairsub_pyomo.options import Options
from fairsub_pyomo.runtime.memory import check_fits
from fairsub_pyomo.search.run_choice import MOST_RUNS

BUILT_UP_TO = 300_000
BUILT_PER_GROUP = 20
"""Switches are generated if there are more than both of these: in all, and per group."""
WITH_ROWS = 20
"""Generation does not see the rows of rules, so with those this many times more are built."""
PER_MOVE_UP_TO = 20_000_000
BYTES_PER_SWITCH = 200
"""With the copies that a search makes of its arrays."""
BYTES_PER_VARIABLE = 1_500
"""In a Pyomo model and its solver together."""


def generates_switches(catalogue: Catalogue, binaries: int, options: Options) -> bool:
    """Raises an error if the options need more switches at once than would fit."""
    switches = int(catalogue.width.sum())
    built = BUILT_UP_TO * (WITH_ROWS if catalogue.rulebook.says("rows") else 1)
    many = switches > max(built, BUILT_PER_GROUP * len(catalogue.row))
    whole_model = options.method in ("grouped", "per-move")
    remedies = ["leave --method out"] * whole_model
    remedies += ["use --target imbalance"] * (many and options.seeks_miles)
    hard = options.ranker is not None and options.pruning == "hard"
    remedies += ["use --pruning safe"] * (many and hard)
    if many and not remedies:
        return True
    remedy = " and ".join(remedies) or "plan part of the schedule, with --where, --from or --until"
    if options.method == "per-move" and binaries > PER_MOVE_UP_TO:
        raise InputError(
            f"The per-move model would have {binaries:,} binaries, and at most "
            f"{PER_MOVE_UP_TO:,} are allowed. To need fewer, {remedy}."
        )
    size = binaries if options.method == "per-move" else switches
    need = size * (BYTES_PER_VARIABLE if whole_model and not hard else BYTES_PER_SWITCH)
    check_fits(f"Holding {size:,} possible changes at once", need, f"To need less, {remedy}.")
    return False


def check_runs(switches: Switches, options: Options) -> None:
    if options.method in ("grouped", "per-move") and (pairs := switches.run_pairs) > MOST_RUNS:
        raise InputError(
            f"The {options.method} model would choose among {pairs:,} empty runs, and at most "
            f"{MOST_RUNS:,} are allowed. Use --method priced, or leave --method out."
        )
