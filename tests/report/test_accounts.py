"""The terminal, summary.json, the page and the workbook give one account of a plan."""

import openpyxl
import polars as pl

from fairsub_pyomo import Instance, portfolio, solve
from fairsub_pyomo.checking.summary import read_summary
from tests.report.reading import rows, texts

MOVES = [
    ("<b>A</b>", "B", "p", 1, "2025-01-06 09:45", "ours"),
    ("B", "<b>A</b>", "q", 3, "2025-01-06 18:05", "ours"),
    ("B", None, "q", 1, "2025-01-06 19:00", "ours"),
    ("B", "C", "q", 1, "2025-01-06 20:00", "theirs"),
    ("B", "C", "q", 1, "2025-01-06 21:00", "theirs"),
]
SCHEMA = ["origin", "destination", "equipment", "count", "departure", "fleet"]
LEFT_OUT = "1 row was skipped as invalid and 2 rows were filtered out"
WORST = "<b>A</b> (2 more arrivals) and B (2 more departures)"


def test_rows_left_out_causes_and_departures_are_shown_everywhere(opened, tmp_path):
    instance = Instance(
        pl.DataFrame(MOVES, SCHEMA, orient="row"),
        compatibility=pl.DataFrame({"equipment": ["p"], "substitute": ["q"]}),
        skip_invalid=True,
        where={"fleet": "ours"},
    )
    result = solve(instance)
    result.write(tmp_path, report=True, workbook=True)
    summary = read_summary(tmp_path)
    assert (summary.skipped_rows, summary.filtered_rows) == (1, 2)
    book = openpyxl.load_workbook(tmp_path / "workbook.xlsx")
    accounts = [str(result), str(portfolio(instance, alphas=[], omegas=[]))]
    accounts.append(" ".join(row[0] or "" for row in book["Summary"].values))
    with opened(tmp_path / "report.html") as page:
        accounts.append(page.inner_text("#overview"))
        (change,) = rows(page, "work-table")
        assert "09:45" in change[texts(page, "#work-table th").index("Departure")]
    for account in accounts:
        assert LEFT_OUT in " ".join(account.split())
        assert WORST in " ".join(account.split())
