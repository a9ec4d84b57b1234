"""Whatever form a table takes it reads back equal, and no bytes give a traceback."""

import csv
import gzip
import io
import zipfile

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fairsub_pyomo.errors import InputError
from fairsub_pyomo.instance import read_instance
from fairsub_pyomo.results.verification import verify
from tests.tables.forms import ROWS, as_csv, as_workbook, as_zip, save
from tests.tables.small import TABLES, write_instance

AWKWARD = ["007", "7", "5065.10", "NA", "Köln", "a,b", "a;b", '53" van', "St. Ives", "two\nlines"]
NAME = st.sampled_from(AWKWARD) | st.text("abé ,;|'\"", min_size=1, max_size=5).map(
    lambda text: " ".join(f"n{text}".split())
)
NAMES = st.lists(NAME, min_size=1, max_size=4, unique=True)
MARKS = [("1", "0"), ("x", ""), ("Yes", "no"), ("TRUE", "FALSE"), ("1", ""), ("1,0", "0,0")]


@st.composite
def instances(draw):
    nodes, types, schedulers = draw(NAMES), draw(NAMES), draw(NAMES)
    node, kind = st.sampled_from(nodes), st.sampled_from(types)
    moves = draw(st.lists(st.tuples(node, node, kind, st.integers(1, 9999)), max_size=5))
    owner = {name: draw(st.sampled_from(schedulers)) for name in nodes}
    pairs = draw(st.sets(st.tuples(kind, kind))) | {(name, name) for name in types}
    return moves, owner, types, pairs


def untidy(draw, rows):
    """The same table with titles, padding, other header spellings, and empty rows and columns."""
    spell = draw(st.sampled_from([str, str.upper, str.title]))
    roles = {"origin", "destination", "equipment", "count", "node", "scheduler", "substitute"}
    rows = [[spell(name) if name in roles else name for name in rows[0]], *rows[1:]]
    pad = draw(st.sampled_from(["", " ", "\xa0"]))
    rows = [[f"{pad}{cell}{pad}" for cell in row] for row in rows]
    if draw(st.booleans()):
        rows = [[*row, row[0]] for row in rows]
    if draw(st.booleans()):
        gap = draw(st.integers(0, len(rows[0])))
        rows = [[*row[:gap], "", *row[gap:]] for row in rows]
    for _ in range(draw(st.integers(0, 2))):
        empty = draw(st.sampled_from([[], [""] * len(rows[0]), [" "]]))
        rows.insert(draw(st.integers(0, len(rows))), empty)
    return draw(st.sampled_from([[], [["Week 3, by origin"], []], [["Exported", "today"]]])) + rows


def stored(draw, rows):
    """A file's suffix and content."""
    suffix = draw(st.sampled_from([".csv", ".csv", ".TXT", ".csv.gz", ".xlsx", ".parquet"]))
    if suffix == ".parquet":
        content = io.BytesIO()
        cells = [list(map(str, row)) for row in rows[1:]]
        frame = pl.DataFrame(cells, dict.fromkeys(rows[0], pl.String), orient="row")
        frame.write_parquet(content)
        return suffix, content.getvalue()
    if suffix == ".xlsx":
        return suffix, as_workbook(Sheet1=untidy(draw, rows), Sheet2=[])
    content = as_csv(
        untidy(draw, rows),
        draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])),
        delimiter=draw(st.sampled_from(",;\t")),
        lineterminator=draw(st.sampled_from(["\n", "\r\n"])),
        quoting=draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])),
    )
    return suffix, gzip.compress(content) if suffix.endswith(".gz") else content


@settings(max_examples=50)
@given(instances(), st.data())
def test_any_form_reads_back_equal(tmp_path_factory, instance, data):
    (moves, owner, types, pairs), draw = instance, data.draw
    yes, no = draw(st.sampled_from(MARKS))
    matrix = [[old, *(yes if (old, new) in pairs else no for new in types)] for old in types]
    tables = {
        "moves": [["origin", "destination", "equipment", "count"], *moves],
        "nodes": [["node", "scheduler"], *owner.items()],
        "compatibility": draw(
            st.sampled_from(
                [[["equipment", *types], *matrix], [["equipment", "substitute"], *sorted(pairs)]]
            )
        ),
    }
    path = tmp_path_factory.mktemp("form")
    holder = draw(st.sampled_from(["folder", "zip", "workbook"]))
    if holder == "workbook":
        sheets = {name.title(): untidy(draw, rows) for name, rows in tables.items()}
        path = save(path / "week.xlsx", as_workbook(**sheets))
    else:
        forms = {name: stored(draw, rows) for name, rows in tables.items()}
        files = {name + suffix: content for name, (suffix, content) in forms.items()}
        if holder == "zip":
            inside = {f"week/{name}": content for name, content in files.items()}
            path = save(path / "week.zip", as_zip(inside | {"__MACOSX/week/._moves.csv": b"\0\5"}))
        for name in files if holder == "folder" else ():
            (path / name).write_bytes(files[name])

    read = read_instance(path, encoding="cp1252").network
    nodes, kinds = read.node_names, read.equipment_names
    rows = zip(read.origin, read.destination, read.equipment, read.count, strict=True)
    assert [(nodes[a], nodes[b], kinds[k], count) for a, b, k, count in rows] == moves
    assert {nodes[k]: read.scheduler_names[s] for k, s in enumerate(read.node_scheduler)} == owner
    assert {(kinds[a], kinds[b]) for a, b in zip(*read.compatible.nonzero(), strict=True)} == pairs


@settings(max_examples=60)
@given(st.lists(st.text('a" ,', max_size=4), min_size=1, max_size=6))
def test_stray_quotes_lose_no_row_unseen(tmp_path_factory, notes):
    text = "origin,destination,equipment,note\n" + "".join(f"A,B,x,n{note}\n" for note in notes)
    try:
        moves = read_instance(save(tmp_path_factory.mktemp("quotes") / "moves.csv", text)).moves
    except InputError:
        assert any("," in note for note in notes)
    else:
        rows = list(csv.reader(io.StringIO(text), skipinitialspace=True))[1:]
        assert moves["note"].to_list() == [row[3] for row in rows]


PIECES = [
    b",",
    b";",
    b"\t",
    b'"',
    b"\n",
    b"\r",
    b"\0",
    b" ",
    b"\xff\xfe",
    b"\xe9",
    b"1",
    b"A",
    b"*",
]
PIECES += [b"origin", b"equipment", b"node", b"substitute", b"short", b"count", b"^.*$", b"x^"]
NOISE = st.binary(max_size=60) | st.lists(st.sampled_from(PIECES), max_size=25).map(b"".join)
CHANGES = "move_id,to_equipment,count,origin\na,long,1,A\n"


@st.composite
def damaged(draw, content):
    if draw(st.integers(0, 4)) == 0:
        return draw(NOISE)
    start = draw(st.integers(0, len(content)))
    return content[:start] + draw(NOISE) + content[start + draw(st.integers(0, 20)) :]


@settings(max_examples=150)
@given(st.sampled_from([*TABLES, "changes"]), st.data())
def test_any_text_gives_an_instance_or_a_refusal(tmp_path_factory, table, data):
    content = data.draw(damaged(TABLES.get(table, CHANGES).encode()))
    folder = write_instance(tmp_path_factory.mktemp("bytes"), **{table: content})
    try:
        instance = read_instance(folder, skip_invalid=data.draw(st.booleans()))
        if table == "changes":
            verify(instance, folder)
    except InputError as error:
        assert str(folder) in str(error)
    else:
        assert len(instance.network.origin) == instance.moves.height


def parquet_moves():
    content = io.BytesIO()
    pl.read_csv(TABLES["moves"].encode()).write_parquet(content)
    return content.getvalue()


PACKED = {
    "week.xlsx": as_workbook(**ROWS),
    "week.zip": as_zip({f"{name}.csv": text for name, text in TABLES.items()}),
    "moves.csv.gz": gzip.compress(TABLES["moves"].encode()),
    "moves.parquet": parquet_moves(),
}


@pytest.mark.parametrize("name", PACKED)
@settings(max_examples=60)
@given(data=st.data())
def test_any_packed_bytes_give_an_instance_or_a_refusal(tmp_path_factory, name, data):
    path = tmp_path_factory.mktemp("bytes") / name
    if name == "week.xlsx" and data.draw(st.booleans()):
        with zipfile.ZipFile(io.BytesIO(PACKED[name])) as book:
            parts = {part: book.read(part) for part in book.namelist()}
        part = data.draw(st.sampled_from([each for each in parts if each.startswith("xl/")]))
        path.write_bytes(as_zip(parts | {part: data.draw(damaged(parts[part]))}))
    else:
        path.write_bytes(data.draw(damaged(PACKED[name])))
    try:
        instance = read_instance(path)
    except InputError as error:
        assert name in str(error)
    else:
        assert len(instance.network.origin) == instance.moves.height
