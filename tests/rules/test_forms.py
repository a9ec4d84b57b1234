import csv
import json
import re
from dataclasses import asdict
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from click.testing import CliRunner

from fairsub_pyomo import Instance, read_instance
from fairsub_pyomo.cli.main import main
from tests.tables.forms import as_csv, as_workbook, as_zip, save

FILES = {file.stem: file for file in Path("examples/parcel").glob("*.csv")}
ROWS = {name: list(csv.reader(file.read_text().splitlines())) for name, file in FILES.items()}


def workbook(folder):
    def typed(cell):
        return float(cell) if re.fullmatch(r"[\d.]+", cell) else cell or None

    sheets = {
        name.replace("_", " ").title(): [["Week 12"], *([*map(typed, row)] for row in rows)]
        for name, rows in ROWS.items()
    }
    return read_instance(save(folder / "week.xlsx", as_workbook(**sheets)))


def zipped(folder):
    files = {f"week/{name}.csv": file.read_bytes() for name, file in FILES.items()}
    return read_instance(save(folder / "week.zip", as_zip(files)))


def continental(folder):
    for name, (header, *rows) in ROWS.items():
        rows = [
            [cell.upper() for cell in header],
            *([c.replace(".", ",") for c in r] for r in rows),
        ]
        save(folder / f"{name.replace('_', '-')}.csv.gz", as_csv(rows, "utf-16", delimiter=";"))
    return read_instance(folder)


def parquet(folder):
    for name, file in FILES.items():
        pl.read_csv(file).write_parquet(folder / f"{name}.parquet")
    return read_instance(folder)


def lazy_frames(folder):
    return Instance(**{name: pl.scan_csv(file) for name, file in FILES.items()})


@pytest.mark.parametrize("form", [workbook, zipped, continental, parquet, lazy_frames])
def test_every_form_gives_the_same_rules(tmp_path, form):
    def fields(instance):
        return [asdict(part) for part in (instance.network.fleet, *instance.rulebook.rules)]

    expected = fields(read_instance("examples/parcel"))
    assert len(expected) == 5 and all(each is not None for each in expected[0].values())
    np.testing.assert_equal(fields(form(tmp_path)), expected)


def test_every_table_has_a_flag(tmp_path):
    def summary(*arguments):
        line = ["solve", *arguments, "--objective=cost", "--json", f"--out={tmp_path}"]
        return json.loads(CliRunner().invoke(main, line).stdout) | dict.fromkeys(
            ["seconds", "reading"]
        )

    flags = [f"--{name.replace('_', '-')}={f}" for name, f in FILES.items() if name != "moves"]
    assert summary(str(FILES["moves"]), *flags) == summary("examples/parcel")
