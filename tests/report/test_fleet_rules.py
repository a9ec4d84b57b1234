"""A portfolio in relative cost, on the page and in the terminal, against its changes."""

from pathlib import Path

import polars as pl
import pytest

from fairsub_pyomo import portfolio, read_instance
from tests.report.reading import number, plotted, rows, texts

PARCEL = Path(__file__).parents[2] / "examples" / "parcel"


@pytest.fixture(scope="module")
def found():
    asked = {"burden": "cost", "relative_to": "weight", "tolerance": 4}
    return portfolio(read_instance(PARCEL), alphas=[], omegas=[], points=3, gap=0.05, **asked)


def recount(result):
    """The changes, their cost, and each scheduler's relative cost."""
    weight = dict(pl.read_csv(PARCEL / "schedulers.csv").select("scheduler", "weight").rows())
    changes, mean = result.changes, sum(weight.values()) / len(weight)
    burdens = {s: changes.filter(scheduler=s)["cost"].sum() * mean / w for s, w in weight.items()}
    return changes["count"].sum(), changes["cost"].sum(), burdens


def test_the_terminal_table_has_the_cost_and_the_measured_burden(found):
    text = str(found)
    lines = {w[0]: w[1:] for w in map(str.split, text.replace(" *", "").splitlines()) if w}
    for name, result in found.plans.items():
        _, cost, burdens = recount(result)
        assert {f"{cost:,.2f}", f"{max(burdens.values()):,.2f}"} <= set(lines[name])
    assert "cheapest" in text
    assert "shortest" not in text


def test_the_page_is_in_the_measured_terms(found, opened, tmp_path):
    found.write(tmp_path)
    with opened(tmp_path / "report.html") as page:
        assert len(found.plans) > 1
        for name, result in found.plans.items():
            page.select_option("#plan", name)
            changes, cost, burdens = recount(result)
            cards = [number(page.inner_text(f"#figure-{c}")) for c in ("total", "cost", "burden")]
            assert cards == pytest.approx([changes, cost, max(burdens.values())], abs=0.006)
            names, bars = texts(page, "#burden-chart .ytick"), plotted(page, "burden-chart", "x")[0]
            assert dict(zip(names, bars, strict=True)) == pytest.approx(burdens)
            chosen = [plotted(page, "frontier", axis)[-1][0] for axis in "xy"]
            assert chosen == pytest.approx([cost, max(burdens.values())])
        composites = set(pl.read_csv(PARCEL / "composites.csv")["equipment"])
        assert not composites & {row[2] for row in rows(page, "imbalance-table")}
        text = page.inner_text("main")
        assert "Imbalance by unit" in text
        assert "shortest" not in text.lower()
