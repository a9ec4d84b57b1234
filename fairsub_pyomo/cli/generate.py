"""`fairsub generate`: write a synthetic instance."""

from pathlib import Path

import click

from fairsub_pyomo import synthetic
from fairsub_pyomo.synthetic.tables import FORMATS, prepare_folder


@click.command()
@click.option(
    "--class",
    "size_class",
    type=click.Choice([*map(str, synthetic.CLASSES), "tiny", "full"]),
    required=True,
    help="One of the paper's eight sizes, the tiny example, or the full 24M-move network.",
)
@click.option(
    "--seed",
    type=click.IntRange(min=0),
    default=0,
    show_default=True,
    help="The same seed gives the same files.",
)
@click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    required=True,
    help="The folder to write the tables to.",
)
@click.option("--thin", is_flag=True, help="About a tenth of the moves, and narrower rules.")
@click.option(
    "--format",
    "table_format",
    type=click.Choice(FORMATS),
    default="csv",
    show_default=True,
    help="The tables' file format.",
)
def generate(size_class: str, seed: int, out: Path, thin: bool, table_format: str) -> None:
    """Write one week of a synthetic network."""
    prepare_folder(out, table_format)
    tables = synthetic.generate(size_class, seed, thin=thin)
    tables.write(out, table_format)
    click.echo(
        f"Wrote {tables.moves.height:,} synthetic moves to {out}: {tables.nodes.height:,} nodes, "
        f"{tables.nodes['scheduler'].n_unique()} schedulers, "
        f"{tables.compatibility.height} equipment types."
    )
