"""Answers given on the page, from its download to the re-plan and that plan's page."""

from pathlib import Path

import polars as pl

from fairsub_pyomo import Instance, portfolio, read_instance, replan, solve
from fairsub_pyomo.replanning.answers import read_answers
from fairsub_pyomo.tables.formats.formulas import guarded
from tests.report.reading import plotted, rows, texts

TINY = Path(__file__).parents[2] / "examples" / "tiny"
NAMES = ["=1+1", "'@a", "-5", "007", 'Köln, "Süd"', "two\nlines", "-1+x"]


def menu(page, move):
    return page.get_by_label(f"Response to move {move} as")


def save(page, folder):
    with page.expect_download() as started:
        page.click("#save-answers")
    file = folder / started.value.suggested_filename
    started.value.save_as(file)
    return file


def warns_on_leaving(page):
    return page.evaluate("!dispatchEvent(new Event('beforeunload', {cancelable: true}))")


def test_answers_go_from_the_page_to_a_replan_and_its_page(opened, tmp_path):
    instance = read_instance(TINY)
    plans = portfolio(instance, alphas=[], omegas=[])
    plans.write(tmp_path)
    changes = plans.plans["minimax"].changes
    own = changes.filter(scheduler="Midwest")
    lane, move = changes.filter(pl.col("scheduler") != "Midwest")["move_id"][:2]
    held, *accepted = own["move_id"]
    with opened(tmp_path / "report.html") as page:
        page.select_option("#plan", "minimax")
        assert not warns_on_leaving(page)
        menu(page, lane).select_option("refuse")
        menu(page, move).select_option("refuse-move")
        page.click("#accept-all")
        page.click("#undo-accept")
        page.click("#burden-table button:text('Midwest')")
        page.click("#accept-all")
        menu(page, held).select_option("")

        page.select_option("#plan", "efficient")
        assert page.inner_text("#answers-count") == "0 of 9 rows answered."
        assert page.inner_text("#unsaved") == "Not saved: minimax"
        assert warns_on_leaving(page)
        page.select_option("#plan", "minimax")
        assert menu(page, accepted[0]).input_value() == "accept"
        tally = "5 of 12 rows answered: 3 accept, 1 refuse, 1 refuse-move."
        assert page.inner_text("#answers-count") == tally
        file = save(page, tmp_path)
        assert not warns_on_leaving(page)
        menu(page, held).select_option("refuse")
        assert warns_on_leaving(page)

    assert file.name == "responses-minimax.csv"
    given = dict.fromkeys(accepted, "accept") | {lane: "refuse", move: "refuse-move"}
    assert dict(read_answers(file).select("move_id", "response").rows()) == given
    again = replan(instance, tmp_path / "minimax", responses=[file], objective="minimax")
    after = again.changes
    assert set(after.filter(state="accepted")["move_id"]) == set(accepted)
    assert move not in after["move_id"]
    swap = ["origin", "destination", "from_equipment", "to_equipment"]
    assert after.join(changes.filter(move_id=lane), swap).is_empty()

    again.write(tmp_path / "again", report=True)
    with opened(tmp_path / "again" / "report.html") as page:
        states = [row[0] for row in rows(page, "work-table")]
        assert states == sorted(after["state"], key=["new", "kept", "accepted"].index)
        assert states[0] == "new"
        assert texts(page, "#work-table .accepted option:checked") == ["accepted"] * len(accepted)
        assert f"({len(states) - len(accepted)} unanswered)" in page.inner_text("#accept-all")
        assert "new change" in page.inner_text("#proof")
        refuser = changes.filter(move_id=lane)["scheduler"].item()
        page.click(f"#burden-table button:text('{refuser}')")
        gone = again.withdrawn.filter(scheduler=refuser)
        assert [(row[0], row[9]) for row in rows(page, "withdrawn-table")] == (
            gone.select("move_id", "reason").rows()
        )
        new = after.filter(scheduler=refuser, state="new").height
        assert page.inner_text("#news").startswith(f"{refuser}: {new} new change")
        assert f"{gone.height} withdrawn" in page.inner_text("#news")
        assert "cost the network" in page.inner_text("#news")


def test_answers_outlast_paging_and_searching_and_any_name_comes_back(opened, tmp_path):
    # Each name is a node and a type, with three moves that only a change can balance.
    moves = pl.DataFrame(
        [
            (f"{name}{k}{way}", *(name, "Hub")[::way], kind)
            for name in NAMES
            for k in range(3)
            for way, kind in ((1, name), (-1, "van"))
        ],
        schema=["move_id", "origin", "destination", "equipment"],
        orient="row",
    )
    result = solve(Instance(moves))
    result.write(tmp_path, report=True)
    with opened(tmp_path / "report.html") as page:
        page.click("#work-table button:text('Next')")
        refused = rows(page, "work-table")[0][1]
        page.locator("#work-table select").first.select_option("refuse")
        page.fill("#work-table input", "köln")
        page.click("#accept-all")
        assert page.inner_text("#answers-count").endswith("accept, 1 refuse.")
        assert page.inner_text("#answers-count").startswith(("3 of 21", "4 of 21"))
        page.fill("#work-table input", "")
        page.click("#work-table button:text('Next')")
        page.click("#accept-all")
        assert page.locator("#work-table select").first.input_value() == "refuse"
        file = save(page, tmp_path)
    columns = ["move_id", "to_equipment", "origin", "destination", "from_equipment"]
    expected = result.changes.select(pl.col(columns).cast(pl.String))
    written = pl.read_csv(file, infer_schema=False).select(columns)
    assert sorted(written.rows()) == sorted(guarded(expected).rows())
    answers = read_answers(file)
    assert sorted(answers.select(columns).rows()) == sorted(expected.rows())
    assert answers.filter(pl.col("response") != "accept")["move_id"].to_list() == [refused]


def test_the_burden_chart_sets_apart_what_was_carried(opened, tmp_path):
    instance = read_instance(TINY)
    earlier = solve(instance, objective="efficient")
    result = solve(instance, objective="minimax", carry=earlier)
    result.write(tmp_path, report=True)
    with opened(tmp_path / "report.html") as page:
        names = texts(page, "#burden-chart .ytick")
        shown = [dict(zip(names, x, strict=True)) for x in plotted(page, "burden-chart", "x")]
        assert shown == [earlier.summary.burdens, result.summary.burdens]
