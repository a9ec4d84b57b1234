from pathlib import Path

from fairsub_pyomo import portfolio, read_instance
from fairsub_pyomo.bench.outcome import read_outcome
from fairsub_pyomo.bench.report.goals import empty_miles, leximin, portfolios
from tests.bench.records import cases, record


def test_a_portfolio_is_recorded_by_its_plans(tmp_path):
    (case,) = cases(objectives=["portfolio"], time_limit=50)
    assert not any("--objective" in flag for flag in case.flags())
    portfolio(read_instance(Path(__file__).parents[2] / "examples" / "tiny"), gap=0).write(tmp_path)
    summary = read_outcome(case, tmp_path, 4)
    plans = len(list(tmp_path.glob("*/summary.json")))
    (row,) = portfolios([record(case, summary=summary)]).rows
    assert row[3:] == ["optimal", str(plans), "0.00%", "4.0", "0.50", "8.0", "0.25"]
    assert read_outcome(case, tmp_path, 51)["status"] == "time_limit"


def test_leximin_shows_the_burdens_proven_within_its_limit():
    run = record(cases(objectives=["leximin"], time_limit=20)[0], status="time_limit")
    run.summary["ranks_proven"] = 1
    assert leximin([run]).rows[0][3:] == ["time_limit", "2", "1", "300", "150", "20", "4.0"]


def test_a_target_in_miles_stands_beside_the_solve_that_only_reports_them():
    further = ["--stock planned", "--empty-miles", "--target miles"]
    runs = [record(case) for case in cases(classes="1,2", further=further)][:5]
    gaps = [None, None, None, 0.002, None]
    for run, saved, gap in zip(runs, [100, 1, 1, 250, 1], gaps, strict=True):
        miles = {"before": {"miles": 1000}, "miles_saved": saved, "comparable": True}
        run.summary.update(empty_miles=miles, miles_gap=gap)
    rows = [row[4:7] for row in empty_miles(runs).rows]
    assert rows == [["1,000", "10.0%", "-"], ["1,000", "25.0%", "0.20%"]]
