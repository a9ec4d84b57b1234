"""Inputs that really are past the limits."""

import gzip
import zipfile

import openpyxl
import polars as pl
import pytest

from fairsub_pyomo.errors import InputError
from fairsub_pyomo.instance import Instance, read_instance
from tests.tables.forms import save

HEAD = b"origin,destination,equipment\n"
MEGABYTE = b"A,B,x\n" * 170_000


@pytest.mark.parametrize("name", ["week.zip", "week.xlsx"])
def test_a_zip_bomb(tmp_path, name):
    with (
        zipfile.ZipFile(tmp_path / name, "w", zipfile.ZIP_DEFLATED) as archive,
        archive.open("moves.csv", "w") as file,
    ):
        file.writelines([MEGABYTE] * 200)
    with pytest.raises(InputError, match="unpacks to more than 200,000,000 bytes"):
        read_instance(tmp_path / name)


def test_a_gzip_bomb(tmp_path):
    (tmp_path / "moves.csv.gz").write_bytes(gzip.compress(MEGABYTE) * 300)
    with pytest.raises(InputError, match="unpacks to more than"):
        read_instance(tmp_path)


def test_a_sheet_with_a_far_cell(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = "origin"
    book.save(tmp_path / "moves.xlsx")
    with pytest.raises(InputError, match=r"cells in one sheet.*stray cell"):
        read_instance(tmp_path)


def test_too_many_bytes(tmp_path):
    with (tmp_path / "moves.csv").open("wb") as file:
        file.truncate(9 * 10**9)
    with pytest.raises(InputError, match="bytes are more than the limit"):
        read_instance(tmp_path)


@pytest.mark.parametrize(
    ("width", "rows", "what"),
    [(3, 100_000_001, "rows"), (20_000, 1, "columns"), (2000, 10**6, "cells")],
)
def test_too_large_a_text(tmp_path, width, rows, what):
    path = save(tmp_path / "moves.csv", b"n," * (width - 3) + HEAD + b"\n" * rows)
    with pytest.raises(InputError, match=f"{what} are more than the limit"):
        read_instance(path)
    path.unlink()


@pytest.mark.parametrize(
    ("rows", "changed", "what"),
    [
        (100_001, {"origin": "index"}, "names in 'origin'"),
        (100_001, {"equipment": "index"}, "names in 'equipment'"),
        (1001, {"count": 10**9}, "moves"),
    ],
)
def test_too_many_names_or_moves(rows, changed, what):
    moves = pl.select(index=pl.int_range(rows), origin=1, destination=2, equipment=3)
    with pytest.raises(InputError, match=f"{what} are more than the limit"):
        Instance(moves.with_columns(**changed))
