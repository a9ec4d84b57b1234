"""`fairsub example`: copy a bundled instance into a folder."""

from importlib.resources import files
from pathlib import Path

import click

from fairsub_pyomo.cli.common_flags import out_folder_flag
from fairsub_pyomo.errors import InputError
from fairsub_pyomo.output.checks import check_writable
from fairsub_pyomo.output.files import write_files


@click.command()
@click.argument("name", type=click.Choice(["tiny", "parcel", "timed"]), default="tiny")
@out_folder_flag(help="The folder for its tables. [default: the example's name]")
def example(name: str, out: Path | None) -> None:
    """Copy a small synthetic instance into a folder, to try the other commands on.

    tiny has only the three basic tables. parcel also has every rule of a fleet. timed has
    arrivals, and needs --stock planned for a plan that can be run.
    """
    out = out or Path(name)
    bundled = (files("fairsub_pyomo.examples") / name).iterdir()
    tables = {file.name: file.read_bytes() for file in bundled if file.name.endswith(".csv")}
    check_writable(out)
    for file, content in tables.items():
        if (out / file).exists() and not ((out / file).is_file() and _holds(out / file, content)):
            raise InputError(f"{out / file} exists and would be overwritten. Choose another --out.")
    write_files(out, tables)
    click.echo(f"The example is in {out}. Try: fairsub solve {out}")


def _holds(file: Path, content: bytes) -> bool:
    return file.stat().st_size == len(content) and file.read_bytes() == content
