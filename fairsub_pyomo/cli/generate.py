"""`fairsub generate`: write a synthetic instance."""

from pathlib import Path

import click

from fairsub_pyomo import synthetic
from fairsub_pyomo.cli.common_flags import out_folder_flag, seed_flag
from fairsub_pyomo.errors import InputError
from fairsub_pyomo.synthetic.families import FAMILIES
from fairsub_pyomo.synthetic.generator import CLASS_NAMES, MOST_WEEKS, table_names
from fairsub_pyomo.synthetic.tables import FORMATS, prepare_folder


@click.command()
@click.option(
    "--class",
    "size_class",
    type=click.Choice(CLASS_NAMES),
    metavar="NAME",
    required=True,
    help="One of the paper's sizes 1 to 8, tiny, full (24M moves), or a family of another shape: "
    f"{', '.join(FAMILIES)}.",
)
@click.option(
    "--moves",
    type=click.IntRange(min=1),
    metavar="N",
    help="With a family, how many moves, in place of --scale.",
)
@click.option("--scale", default=1.0, metavar="X", help="X times the usual number of moves.")
@seed_flag(type=click.IntRange(min=0), help="The same seed gives the same files.")
@out_folder_flag(
    type=click.Path(file_okay=False, path_type=Path),
    required=True,
    help="The folder to write the tables to.",
)
@click.option(
    "--weeks",
    type=click.IntRange(1, MOST_WEEKS),
    metavar="N",
    help="Write the N weeks before that one instead, as folders week-01 (the oldest) and on.",
)
@click.option("--thin", is_flag=True, help="About a tenth of the moves, and narrower rules.")
@click.option("--rules", is_flag=True, help="Add tables of composites, site limits and costs.")
@click.option("--stock", is_flag=True, help="Add an opening stock: the need, and a spare per ten.")
@click.option(
    "--format",
    "table_format",
    type=click.Choice(FORMATS),
    default="csv",
    show_default=True,
    help="The tables' file format.",
)
def generate(
    size_class: str,
    seed: int,
    out: Path,
    weeks: int | None,
    thin: bool,
    rules: bool,
    stock: bool,
    moves: int | None,
    scale: float,
    table_format: str,
) -> None:
    """Write one week of a synthetic network, or with --weeks the history before that week."""
    names = table_names(size_class, rules, stock)
    if weeks is None:
        prepare_folder(out, table_format, names)
        week = synthetic.generate(
            size_class, seed, thin=thin, rules=rules, stock=stock, moves=moves, scale=scale
        )
        _write(week, out, table_format)
        return
    history = synthetic.generate_history(
        size_class, seed, weeks, thin=thin, rules=rules, stock=stock, moves=moves, scale=scale
    )
    for folder in _week_folders(out, weeks, table_format, names):
        _write(next(history), folder, table_format)


def _week_folders(out: Path, weeks: int, table_format: str, names: list[str]) -> list[Path]:
    folders = [out / f"week-{number:02}" for number in range(1, weeks + 1)]
    if stale := sorted(set(out.glob("week-[0-9][0-9]")) - set(folders)):
        raise InputError(
            f"{stale[0]} is from a longer history, and would be left beside the new one. "
            "Remove the old weeks, or choose another folder."
        )
    for folder in folders:
        prepare_folder(folder, table_format, names)
    return folders


def _write(tables: synthetic.Tables, out: Path, table_format: str) -> None:
    tables.write(out, table_format)
    rules = "" if tables.costs is None else ", with composites, site limits and costs"
    stock = "" if tables.stock is None else f", {tables.stock['count'].sum():,} units in stock"
    listed = tables.moves if tables.compatibility is None else tables.compatibility
    moves = tables.moves["count"].sum() if "count" in tables.moves else tables.moves.height
    click.echo(
        f"Wrote {moves:,} synthetic moves to {out}: {tables.nodes.height:,} nodes, "
        f"{tables.nodes['scheduler'].n_unique()} schedulers, "
        f"{listed['equipment'].n_unique():,} equipment types{stock}{rules}."
    )
