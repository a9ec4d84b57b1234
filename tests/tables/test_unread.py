"""What is not read, or not understood, is named with its remedy."""

import shlex

import polars as pl
import pytest

from fairsub_pyomo import InputError, read_instance
from tests.tables.forms import as_workbook, save
from tests.tables.small import TABLES, write_instance

ROWS = {name: [line.split(",") for line in text.splitlines()] for name, text in TABLES.items()}


@pytest.mark.parametrize(
    ("stem", "name"),
    [
        ("cost", "costs"),
        ("csots", "costs"),
        ("costs_2025", "costs"),
        ("composite", "composites"),
        ("scheduler", "schedulers"),
        ("site_limit", "site_limits"),
    ],
)
def test_a_near_miss_is_named(tmp_path, caplog, stem, name):
    read_instance(write_instance(tmp_path, **{stem: "a\n"}))
    assert f"{stem}.csv is not read" in caplog.text
    assert f"rename it to {name}.csv, or add --{name.replace('_', '-')} " in caplog.text


def test_results_notes_and_overridden_tables_pass_quietly(tmp_path, caplog):
    write_instance(tmp_path, changes="a\n", schedule="a\n", notes="a\n", node=TABLES["nodes"])
    read_instance(tmp_path, nodes=tmp_path / "node.csv")
    assert caplog.messages == []


def test_unread_sheets_are_named_when_a_table_is_missing(tmp_path, caplog):
    sheets = dict(zip(("Tours", "Depots", "Swaps"), ROWS.values(), strict=True))
    book = save(tmp_path / "week.xlsx", as_workbook(Notes=[[None, "Read me"], ["a"]], **sheets))
    read_instance(book)
    assert "'Depots', 'Swaps'. If one is the nodes or compatibility table" in caplog.text
    assert {record.name for record in caplog.records} == {"fairsub_pyomo"}
    with pytest.raises(InputError, match="Rename the sheet that holds this table to compatibility"):
        read_instance(book, nodes=book, compatibility=book)


def test_tables_beside_a_moves_file_and_idle_columns_are_named(tmp_path, caplog):
    write_instance(tmp_path, budget="a\n")
    read_instance(tmp_path / "moves.csv", columns={"node": "Depot"})
    assert f"add --nodes {tmp_path / 'nodes.csv'}" in caplog.text
    assert "no nodes table was read: --column node=Depot" in caplog.text
    assert "budget" not in caplog.text


def test_the_suggested_flags_can_be_pasted(tmp_path):
    path = save(tmp_path / "moves.csv", "Tour Nr,From,To,Trailer Type\n1,A,B,x\n")
    with pytest.raises(InputError) as refusal:
        read_instance(path)
    words = shlex.split(str(refusal.value).partition("try: ")[2])
    assert words[::2] == ["--column"] * 3
    assert words[1::2] == ["origin=From", "destination=To", "equipment=Trailer Type"]


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ({"nodes": pl.DataFrame({"node": ["A"]})}, "a path for nodes, not DataFrame"),
        ({"columns": ["origin=From"]}, 'columns={"origin": "From"}'),
    ],
)
def test_an_argument_of_the_wrong_type_is_refused(tmp_path, arguments, expected):
    with pytest.raises(InputError, match=expected):
        read_instance(write_instance(tmp_path), **arguments)
