"""Flags that commands of every kind take. A call adds the command's own help or default.

This module loads nothing but click, so that the light commands start quickly.
"""

from functools import partial
from pathlib import Path

import click

_out_flag = partial(click.option, "--out", show_default=True)
out_folder_flag = partial(_out_flag, metavar="DIR", type=click.Path(path_type=Path))
out_file_flag = partial(_out_flag, type=click.Path(dir_okay=False, path_type=Path))
json_flag = partial(click.option, "--json", "as_json", is_flag=True)
schedule_flag = partial(click.option, "--schedule", is_flag=True)
workbooks_flag = click.option(
    "--workbooks", is_flag=True, help="Also write each scheduler's own workbook, in workbooks/."
)
seed_flag = partial(click.option, "--seed", type=int, default=0, metavar="N", show_default=True)
responses_flag = click.option(
    "--responses",
    metavar="FILE",
    multiple=True,
    type=click.Path(path_type=Path),
    help="A returned workbook, a table of move_id and response, or a folder of them. Repeatable.",
)
