"""`fairsub bench`: measure a sweep of solves, and publish the results."""

import shlex
import signal
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from fairsub_pyomo.bench.case import PORTFOLIO, TRAIN
from fairsub_pyomo.bench.record import RECORDS_FILE, Record
from fairsub_pyomo.bench.run import RERUNS, run_sweep
from fairsub_pyomo.bench.sweep import KAPPAS, Sweep
from fairsub_pyomo.cli.common_flags import out_folder_flag
from fairsub_pyomo.cli.flags import Command, pairs
from fairsub_pyomo.cli.main import FAILED
from fairsub_pyomo.cli.pool_flags import open_pool, pool_flags
from fairsub_pyomo.cli.progress import show_progress
from fairsub_pyomo.cli.solver_flags import (
    alpha_flag,
    gap_flag,
    kappa_flag,
    method_flag,
    objective_flag,
    omega_flag,
    pruning_flag,
    repeatable,
    solver_flag,
    solver_option_flag,
    solver_seed_flag,
    threads_flag,
    time_limit_flag,
)
from fairsub_pyomo.errors import FairsubError, InputError
from fairsub_pyomo.models.registry import METRICS
from fairsub_pyomo.options import Options
from fairsub_pyomo.output.files import write_files
from fairsub_pyomo.output.solver_settings import SETTINGS_FILE, SolverSettings
from fairsub_pyomo.runtime.extras import require
from fairsub_pyomo.synthetic.tables import FORMATS

_PATH = click.Path(path_type=Path)
_WHEN_TUNING: dict[str, Any] = {
    "seeds": (0, 1, 2),
    "objectives": (Options.objective,),
    "alphas": (Options.alpha,),
}


def _one(name: str, text: str, **settings: Any) -> Callable[[Command], Command]:
    default = getattr(Sweep, name.replace("-", "_"))
    return click.option(f"--{name}", default=default, show_default=True, help=text, **settings)


def _solve_flags(ctx: click.Context, _: click.Parameter, texts: tuple[str, ...]) -> tuple[str, ...]:
    """Refuse at once what `solve` would refuse, and what would belie a case's record."""
    if not texts:
        return ()
    from fairsub_pyomo.cli.solve import solve  # Slow to import.

    taken = {name for flag in ctx.command.params for name in flag.opts} | {"--ranker"}
    for text in texts:
        try:
            words = shlex.split(text)
            parsed = solve.make_context("solve", ["INSTANCE", *words], help_option_names=[])
        except (ValueError, click.UsageError) as error:
            reason = error.format_message() if isinstance(error, click.UsageError) else error
            raise InputError(f"--with {text!r} does not suit `fairsub solve`: {reason}") from error
        if not words or len(parsed.params["paths"]) > 1:
            raise InputError(f'--with {text!r} must be flags only, as in --with "--stock planned".')
        if own := sorted(taken & {word.partition("=")[0] for word in words}):
            raise InputError(f"`fairsub bench` sets {own[0]} itself. Take it out of --with.")
    return tuple(shlex.join(shlex.split(text)) for text in texts)


@click.group(invoke_without_command=True, subcommand_metavar="[publish ...]")
@_one(
    "classes",
    "Such as tiny,1-3,full,gravity,stress. By default 1-8, or none with --folder.",
    metavar="LIST",
)
@click.option(
    "--folder",
    "folders",
    metavar="DIR",
    type=_PATH,
    multiple=True,
    help="An instance folder, read in place. Repeatable.",
)
@_one("thin", "Thin the classes.", is_flag=True)
@_one("rules", "Give the classes composites, site limits and costs.", is_flag=True)
@click.option(
    "--scale",
    "scales",
    metavar="X",
    type=float,
    multiple=True,
    default=Sweep.scales,
    help="Draw the classes with X times their moves. Repeatable.",
)
@click.option(
    "--format",
    "table_format",
    type=click.Choice(FORMATS),
    default=Sweep.table_format,
    show_default=True,
    help="The file format of the classes.",
)
@click.option(
    "--cache",
    metavar="DIR",
    type=click.Path(file_okay=False, path_type=Path),
    help="Keep generated instances and rankers here, for later sweeps.",
)
@_one("instances", "Instances of each class. The paper has 10.", metavar="N")
@_one("first-instance", "The generator's seed for the first of them.", metavar="N")
@repeatable(
    objective_flag,
    "objectives",
    Sweep.objectives,
    type=click.Choice([*METRICS, PORTFOLIO, TRAIN]),
    help="What to minimise, or a whole portfolio, or only to train a ranker. A stress family has "
    "its own default, and --kappa has efficient.",
)
@repeatable(alpha_flag, "alphas", Sweep.alphas)
@repeatable(omega_flag, "omegas", Sweep.omegas)
@repeatable(solver_flag, "solvers", Sweep.solvers)
@repeatable(method_flag, "methods", Sweep.methods)
@repeatable(solver_seed_flag, "seeds", Sweep.seeds, help="The seed of the solve.")
@click.option(
    "--with",
    "further",
    metavar="FLAGS",
    multiple=True,
    callback=_solve_flags,
    help='Also solve with these flags of `fairsub solve`, as in "--stock planned". Repeatable.',
)
@solver_option_flag()
@click.option(
    "--tune",
    metavar="KEY=A,B",
    multiple=True,
    callback=pairs,
    help="Try these values of a solver option on three seeds, and save the best. Repeatable.",
)
@repeatable(
    kappa_flag,
    "kappas",
    Sweep.kappas,
    type=click.Choice([*KAPPAS, "all"]),
    help="Also train a ranker and prune with it.",
)
@repeatable(pruning_flag, "prunings", Sweep.prunings, help="With --kappa.")
@_one("weeks", "The weeks of generated history to train a ranker on.", metavar="N")
@click.option(
    "--train-option",
    "train_options",
    metavar="FLAG=VALUE",
    multiple=True,
    callback=pairs,
    help="A flag of `fairsub train`, as in epochs=5. Repeatable.",
)
@_one(
    "ranker-from",
    "With --kappa, train on this class's history, and not on each instance's own.",
    metavar="CLASS",
)
@threads_flag(default=Sweep.threads)
@gap_flag(default=Sweep.gap, help="By default 0.005, or 0.01 for minimax and gini.")
@time_limit_flag(
    default=Sweep.time_limit, help="Each solve's own limit, at which it keeps its plan."
)
@_one("time-cap", "Kill a case. By default 1.1 limits and 30 s.", type=float, metavar="SECONDS")
@_one("memory-cap", "Kill a case whose processes together hold more.", metavar="GB")
@click.option(
    "--rerun",
    type=click.Choice(RERUNS),
    default=RERUNS[0],
    show_default=True,
    help="Which of the cases already recorded to measure again.",
)
@out_folder_flag(default="bench-results/default", help="The folder for the records and the plots.")
@pool_flags
@click.pass_context
def bench(
    ctx: click.Context,
    /,
    out: Path,
    rerun: str,
    cache: Path | None,
    jobs: int,
    cluster: str | None,
    **choices: Any,
) -> None:
    """Time `fairsub solve` on every combination of the choices.

    Run the same command again to resume it. The exit status is 1 if a case failed.
    """
    if missing := [name for name in ("matplotlib", "psutil") if find_spec(name) is None]:
        raise FairsubError(
            f"Benchmarks need {' and '.join(missing)}. Run: pip install 'fairsub-pyomo[bench]'"
        )
    if ctx.invoked_subcommand:
        return
    # These need the extra, which `fairsub --help` must do without.
    from fairsub_pyomo.bench.local import run_locally
    from fairsub_pyomo.bench.pooled import environments, run_pooled
    from fairsub_pyomo.bench.report.kappa_plot import KAPPA_PLOT_FILE, plot_kappa
    from fairsub_pyomo.bench.report.plot import PLOT_FILE, plot_scaling
    from fairsub_pyomo.bench.report.terminal import show_report

    if cache and (jobs != 1 or cluster):
        raise InputError("Each job generates its own instance. Leave out --cache.")
    cases = _sweep(ctx, choices).cases()
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with show_progress(quiet=False, verbose=True):
            run = partial(run_sweep, cases, out, command=_command(ctx), rerun=rerun)
            if jobs == 1 and cluster is None:
                records = run(partial(run_locally, cache=cache, retrain=rerun == "all"))
            else:
                with open_pool(jobs, cluster) as pool:
                    records = run(partial(run_pooled, pool), workers=partial(environments, pool))
    finally:
        signal.signal(signal.SIGTERM, previous)
    show_report(records, beside_paper=not choices["tune"])
    files = [RECORDS_FILE]
    if plot_scaling([record for record in records if not record.case.training], out / PLOT_FILE):
        files.append(PLOT_FILE)
    if plot_kappa(records, out / KAPPA_PLOT_FILE):
        files.append(KAPPA_PLOT_FILE)
    if choices["tune"] and _report_tuning(records, out):
        files.append(SETTINGS_FILE)
    click.echo(f"Results are in {out}: {', '.join(files)}")
    if failed := sum(record.failure is not None for record in records):
        click.echo(f"{failed} of {len(records)} cases failed. Retry with --rerun failed.", err=True)
        ctx.exit(FAILED)


def _report_tuning(records: list[Record], out: Path) -> bool:
    """Show the ranks, and return whether a setting was fit to be saved."""
    from fairsub_pyomo.bench.report.tuning import rank, tuning

    tuning(records).show()
    best = rank(records)[0]
    if best.failed:
        (out / SETTINGS_FILE).unlink(missing_ok=True)
        return False
    settings = SolverSettings(records[0].case.options["solver"], best.options)
    write_files(out, {SETTINGS_FILE: settings.to_json()})
    return True


def _sweep(ctx: click.Context, choices: dict[str, Any]) -> Sweep:
    given = {n for n in choices if ctx.get_parameter_source(n) is not ParameterSource.DEFAULT}
    if choices["tune"]:
        choices = choices | {n: usual for n, usual in _WHEN_TUNING.items() if n not in given}
    if not choices["kappas"] and given & {"prunings", "ranker_from"}:
        raise InputError("--pruning and --ranker-from need a ranker that prunes. Add --kappa.")
    if TRAIN in choices["objectives"] and (choices["tune"] or choices["further"]):
        raise InputError("--objective train solves nothing. Leave out --tune and --with.")
    if not choices["kappas"] and TRAIN not in choices["objectives"]:
        if given & {"weeks", "train_options"}:
            raise InputError(
                "--weeks and --train-option need a ranker. Add --kappa, or --objective train."
            )
        return Sweep(**choices, own_objectives="objectives" not in given)
    if missing := [name for name in ("torch", "sklearn", "igraph") if find_spec(name) is None]:
        require(missing[0], "ml")
    sweep = Sweep(**choices)
    return sweep if "objectives" in given else replace(sweep, objectives=["efficient"])


def _command(ctx: click.Context) -> str:
    """The flags that shape this sweep, with no folder's path and no cluster's address."""
    words = ["fairsub", "bench"]
    for flag in ctx.command.params:
        name = str(flag.name)
        unsaid = ctx.get_parameter_source(name) is ParameterSource.DEFAULT
        if unsaid or name in ("out", "rerun", "cache"):
            continue
        given = "ADDRESS" if name == "cluster" else ctx.params[name]
        if isinstance(given, dict):
            given = tuple(f"{key}={value}" for key, value in given.items())
        for value in given if isinstance(given, tuple) else (given,):
            words.append(flag.opts[0])
            if isinstance(value, Path):
                words.append(value.resolve().name)
            elif value is not True:
                words.append(str(value).removesuffix(".0") if type(value) is float else str(value))
    return shlex.join(words)


@bench.command()
@click.argument("sweeps", metavar="SWEEP...", nargs=-1, type=_PATH)
@click.option("--to", type=_PATH, default="benchmarks", show_default=True, help="For the records.")
@click.option(
    "--page", type=_PATH, default="benchmarks/results.md", show_default=True, help="For the tables."
)
@click.option(
    "--section",
    "sections",
    metavar="FILE",
    type=_PATH,
    multiple=True,
    help="Markdown for the section of the page that has this file's name. Repeatable.",
)
@click.option(
    "--only",
    metavar="SECTION",
    multiple=True,
    help="Replace only this section of the page, and keep the others' records. Repeatable.",
)
@click.option("--mixed", is_flag=True, help="Allow records of different code or hardware.")
def publish(
    sweeps: tuple[Path, ...],
    to: Path,
    page: Path,
    sections: tuple[Path, ...],
    only: tuple[str, ...],
    mixed: bool,
) -> None:
    """Make these sweeps the project's current results.

    A SWEEP is the --out folder of a finished sweep, or a file of records. Of a case that is in
    several, the first is kept.
    """
    from fairsub_pyomo.bench.report import publish as publishing

    records = publishing.publish(sweeps, to, page, mixed, sections, only)
    failed = sum(record.failure is not None for record in records)
    if records:
        click.echo(
            f"Published {len(records)} cases, {failed} of them as failed, to {to} and {page}."
        )
    else:
        click.echo(f"Published to {page}.")
