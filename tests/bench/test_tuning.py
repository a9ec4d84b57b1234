import json
from pathlib import Path

import click
import pytest
from click.testing import CliRunner

from fairsub_pyomo.bench.record import Failure
from fairsub_pyomo.bench.report.conditions import conditions
from fairsub_pyomo.bench.report.sections import make_sections, text_of
from fairsub_pyomo.bench.report.tuning import rank, verdict
from fairsub_pyomo.bench.source import folder_source
from fairsub_pyomo.cli.main import main
from fairsub_pyomo.cli.solver_flags import solver_flags
from fairsub_pyomo.output.solver_settings import SolverSettings
from tests.bench.records import cases, record

EXAMPLE = str(Path(__file__).parents[2] / "examples" / "tiny")


def standings(**fields):
    """Two seeds each. The second takes a second longer."""
    records = []
    for case in cases(tune={"x": ",".join(set(fields) - {"defaults"})}, seeds=[0, 1]):
        own = fields[case.options["solver_options"].get("x", "defaults")]
        records.append(record(case, **own | {"seconds": own["seconds"] + case.options["seed"]}))
    return rank(records)


def test_failed_and_unproven_settings_rank_last():
    ranked = standings(
        defaults={"seconds": 9},
        crash={"seconds": 1, "failure": Failure("error", "no luck")},
        short={"seconds": 2, "status": "time_limit"},
        good={"seconds": 5},
    )
    assert list(map(str, ranked)) == ["x=good", "defaults", "x=short", "x=crash"]


@pytest.mark.parametrize(
    ("seconds", "words"), [(5, "more than the spread"), (8.5, "within the spread"), (9, "beat")]
)
def test_a_lead_is_set_against_the_spread(seconds, words):
    assert words in verdict(standings(defaults={"seconds": 9}, other={"seconds": seconds}))


def test_tuning_saves_the_best_for_solve(tmp_path, monkeypatch):
    def measure(todo, scratch, cache, retrain):
        return (record(c, seconds=9 - len(c.options["solver_options"])) for c in todo)

    monkeypatch.setattr("fairsub_pyomo.bench.local.run_locally", measure)
    monkeypatch.chdir(tmp_path)
    ran = CliRunner().invoke(main, ["bench", "--classes=tiny", "--tune=nonsense=1", "--out=t"])
    assert ran.exit_code == 0
    ran = CliRunner().invoke(main, ["solve", EXAMPLE, "--solver-settings=t/solver-settings.json"])
    assert ran.exit_code == 2
    assert "nonsense" in ran.stderr


def test_flags_win_over_saved_settings(tmp_path):
    @click.command()
    @solver_flags
    def show(solver, solver_options, **_):
        click.echo(json.dumps([solver, solver_options]))

    file = tmp_path / "saved.json"
    file.write_text(SolverSettings("cbc", {"cuts": "on", "threads": "8", "x": "1"}).to_json())
    flags = [f"--solver-settings={file}", "--solver-option=cuts=off", "--threads=1"]
    assert json.loads(CliRunner().invoke(show, flags).stdout) == ["cbc", {"x": "1", "cuts": "off"}]
    ran = CliRunner().invoke(main, ["portfolio", EXAMPLE, "--out=x", *flags, "--solver=highs"])
    assert ran.exit_code == 2
    assert "settings for cbc" in ran.stderr


@pytest.mark.parametrize("busy", [{"shared": True}, {"other_load": 0.9}, {}])
def test_busy_timings_are_declared(busy):
    first, second = cases(instances=2)
    records = [record(first), record(second, **busy)]
    sections = make_sections(records, "", "") | {"conditions": text_of(conditions(records))}
    for name in ("conditions", "classes", "paper"):
        assert ("busy" in sections[name]) == bool(busy)


@pytest.mark.parametrize("name", ["composites", "site_limits", "capacities", "costs", "schedulers"])
def test_a_folder_s_digest_covers_its_rules(name, tmp_path):
    (tmp_path / "moves.csv").write_text("origin,destination,equipment\na,b,x\n")
    digests = set()
    for text in "12":
        (tmp_path / f"{name}.csv").write_text(text)
        digests.add(folder_source(tmp_path).digest)
    assert len(digests) == 2
