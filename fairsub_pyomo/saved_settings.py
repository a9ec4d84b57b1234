"""Folding the solver settings that tuning saved into a run's options."""

from collections.abc import Collection, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from fairsub_pyomo.errors import InputError
from fairsub_pyomo.output.solver_settings import SETTINGS_FILE, read_solver_settings

# What the solvers call these options. A raw option would override ours.
_RAW_NAMES = {
    "threads": ("threads",),
    "seed": ("random_seed", "seed", "randomseed", "randomcbcseed", "randomization/randomseedshift"),
    "gap": ("mip_rel_gap", "mipgap", "ratiogap", "limits/gap"),
    "time_limit": ("time_limit", "timelimit", "seconds", "limits/time", "tmlim"),
}


def with_saved_settings(
    values: Mapping[str, Any], file: object, given: Collection[str]
) -> dict[str, Any]:
    """`values` with the solver and options in `file`, if any. Those that were `given` win."""
    if file is None:
        return dict(values)
    if not isinstance(file, str | PathLike):
        raise InputError(f"solver_settings is {file!r}. Give the path of a {SETTINGS_FILE}.")
    saved, own = read_solver_settings(Path(file)), values.get("solver_options") or {}
    if "solver" in given and values["solver"] != saved.solver:
        raise InputError(
            f"{file} holds settings for {saved.solver}, but --solver is "
            f"{values['solver']}. Leave one out, or tune {values['solver']}."
        )
    overridden = {key.lower() for key in own}
    overridden |= {raw for name in given for raw in _RAW_NAMES.get(name, ())}
    kept = {k: v for k, v in saved.solver_options.items() if k.lower() not in overridden}
    return {**values, "solver": saved.solver, "solver_options": {**kept, **own}}
