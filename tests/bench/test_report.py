import re
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from fairsub_pyomo.bench.record import Failure, read_records, write_records
from fairsub_pyomo.bench.report.counterparts import counterparts
from fairsub_pyomo.bench.report.credits import PUBLISHERS
from fairsub_pyomo.bench.report.publish import publish
from fairsub_pyomo.bench.report.timings import speed_ups, timings
from fairsub_pyomo.bench.source import Source, folder_source
from fairsub_pyomo.errors import InputError
from tests.bench.records import ELSEWHERE, cases, record

PAGE = Path(__file__).parents[2] / "benchmarks" / "results.md"
ALL = ["efficient", "weighted", "minimax", "gini"]


def test_the_papers_rows_stand_beneath_ours():
    records = [
        record(case, changes=340 if case.objective == "minimax" else 300)
        for case in cases(objectives=ALL)
    ]
    # A further instance with one objective must not move one mean of a row.
    records.append(record(cases(first_instance=1)[0], changes=900))
    imbalance, fair, trade_off, gini = counterparts(records)
    assert [row[-2] for row in imbalance.rows] == ["25.0%", "18.7%"]
    assert fair.rows == [
        ["class 1", "ours", "1", "300 / 150 / 1.25", "340 / 150 / 1.25", "+40", "+0"],
        ["", "paper", "10", "321 / 199 / 1.44", "357 / 188 / 1.53", "+36", "-11"],
    ]
    assert trade_off.rows[1][5] == "322 / 190 / 1.43"
    assert gini.rows[1][-1] == "336 / 204 / 1.40"
    assert "private data, on other hardware" in gini.markdown()


def test_thinned_networks_have_no_row_of_the_paper():
    (table,) = counterparts([record(case) for case in cases(thin=True)])
    assert [row[1] for row in table.rows] == ["ours"]


def test_a_failure_is_not_averaged_away():
    first, second = cases(instances=2)
    records = [record(first), record(second, failure=Failure("error", "no luck"))]
    assert timings(records).rows[0][3:6] == ["1 failed", "2", "-"]
    assert timings(records[:1]).rows[0][-5:] == ["0.40%", "4.0", "0.50", "8.0", "0.25"]


@pytest.mark.parametrize(
    ("ours", "baseline", "ratio"),
    [
        ({}, {}, "100.0"),
        ({}, {"status": "time_limit"}, "at least 100.0"),
        ({}, {"failure": Failure("time_cap", "")}, "at least 100.0"),
        ({}, {"failure": Failure("memory_cap", "")}, "baseline failed"),
        ({"status": "time_limit"}, {}, "method did not finish"),
    ],
)
def test_speed_up(ours, baseline, ratio):
    auto, per_move = cases(methods=["auto", "per-move"])
    table = speed_ups([record(auto, **ours), record(per_move, seconds=400, **baseline)])
    assert [row[-1] for row in table.rows] == [ratio]


def test_the_real_networks_are_credited(data):
    for name in ("rail", "flights-delta", "flights-us"):
        assert folder_source(data / name).digest in PUBLISHERS


@pytest.fixture
def published(tmp_path):
    page = Path(shutil.copy(PAGE, tmp_path))

    def run(*sweeps, **options):
        files = [tmp_path / f"{at}.jsonl" for at in range(len(sweeps))]
        for file, records in zip(files, sweeps, strict=True):
            write_records(file, records)
        publish(files, tmp_path / "current", page, **options)
        return page.read_text()

    return run


def folder_case(digest):
    return replace(cases()[0], source=Source(name="rail", digest=digest, path="/home/kim/rail"))


def test_sweeps_are_combined_without_repeats_or_paths(published, tmp_path):
    failure = Failure("error", "/home/kim/rail/moves.csv and /var/tmp/x.log are unreadable")
    page = published(
        [record(case) for case in cases(classes="1-2")],
        [record(case, seconds=77.7) for case in cases(methods=["auto", "per-move"])],
        [record(folder_case(next(iter(PUBLISHERS))), failure=failure)],
    )
    current = tmp_path / "current"
    assert len(read_records(current)) == 4
    assert page.count("77.7") == 1
    for part in ("ROMSOC", "Test CPU", "(current/scaling.png)", "rail/moves.csv and x.log"):
        assert part in page
    assert "kim" not in page + (current / "records.jsonl").read_text()
    assert page.endswith(PAGE.read_text().partition("<!-- end paper -->")[2])
    assert published(read_records(current)) == page


@pytest.mark.parametrize(
    ("other", "message"),
    [
        (record(cases(solvers=["gurobi"])[0]), "Gurobi"),
        (record(folder_case("unknown")), "No publisher"),
        (record(cases(classes="2")[0], environment=replace(ELSEWHERE, code="beef")), "in code"),
    ],
)
def test_refusals_write_nothing(other, message, published, tmp_path):
    with pytest.raises(InputError, match=message):
        published([record(cases()[0])], [other])
    assert (tmp_path / PAGE.name).read_text() == PAGE.read_text()
    assert not (tmp_path / "current").exists()


def test_no_earlier_figure_outlives_a_publication(published, tmp_path):
    (tmp_path / "replan-time.md").write_text("| 12.34 |\n")
    first = published([record(cases()[0], seconds=77.7)], written=[tmp_path / "replan-time.md"])
    assert "<!-- begin replan-time -->\n\n| 12.34 |\n" in first
    second = published([record(cases(thin=True)[0])])
    assert "77.7" not in second
    assert "12.34" not in second
    assert "|" not in re.sub(r"<!-- begin.*?<!-- end", "", second, flags=re.DOTALL)


def test_a_mixture_is_declared(published):
    other = record(cases(classes="2")[0], environment=replace(ELSEWHERE, hardware="Other"))
    assert "differ in hardware" in published([record(cases()[0]), other], mixed=True)


def section(page, name):
    return page.partition(f"<!-- begin {name} -->")[2].partition("<!-- end")[0]


def anew(case, commit="def5678", **fields):
    return record(case, environment=replace(ELSEWHERE, code=commit, commit=commit), **fields)


def test_some_sections_are_published_anew_while_the_others_stay(published, tmp_path):
    (tmp_path / "replan-time.md").write_text("| 12.34 |\n")
    plain, per_move = cases(methods=["auto", "per-move"])
    old = [record(plain, seconds=2), record(per_move, seconds=20), record(cases(classes="2")[0])]
    first = published(old, written=[tmp_path / "replan-time.md"])
    plot = (tmp_path / "current" / "scaling.png").read_bytes()

    for commit in ("bbb2222", "def5678"):
        new = [anew(plain, commit, seconds=8), anew(per_move, commit, seconds=24)]
        page = published(new, only=["settings", "speed-ups"])
    for name in ("classes", "paper", "plot", "replan-time"):
        assert section(page, name) == section(first, name)
    assert (tmp_path / "current" / "scaling.png").read_bytes() == plot
    assert "commit abc1234" in section(page, "classes")
    assert "| 3.0 |" in section(page, "speed-ups")
    assert "commit def5678" in section(page, "speed-ups")
    assert "mixed" not in page
    assert "bbb2222" not in page
    assert [r.seconds for r in read_records(tmp_path / "current")] == [2, 4, 8, 24]


def test_a_replaced_record_stays_while_a_ratio_needs_it(published, tmp_path):
    plain, per_move = cases(methods=["auto", "per-move"])
    published(
        [record(plain, seconds=2), record(per_move, seconds=20), record(cases(classes="2")[0])]
    )
    page = published([anew(plain, seconds=5)], only=["classes", "plot", "paper"])
    assert "| 10.0 |" in section(page, "speed-ups")
    assert [r.seconds for r in read_records(tmp_path / "current")] == [2, 20, 5]


@pytest.mark.parametrize(
    ("sweeps", "only", "message"),
    [
        (1, ["clases"], "no section"),
        (1, ["replan-time"], "from records"),
        (0, ["real"], "no records"),
    ],
)
def test_a_refused_part_changes_nothing(sweeps, only, message, published, tmp_path):
    before = published([record(cases()[0])])
    with pytest.raises(InputError, match=message):
        published(*[[anew(cases()[0])]] * sweeps, only=only)
    assert (tmp_path / PAGE.name).read_text() == before
