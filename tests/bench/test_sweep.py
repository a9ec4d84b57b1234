import json
from dataclasses import asdict, replace

import pytest

from fairsub_pyomo.bench import environment
from fairsub_pyomo.bench.case import Case
from fairsub_pyomo.bench.journal import open_journal
from fairsub_pyomo.bench.record import Failure, read_records
from fairsub_pyomo.bench.run import run_sweep
from fairsub_pyomo.bench.sweep import Sweep
from fairsub_pyomo.errors import InputError
from tests.bench.records import ELSEWHERE, cases, record


def test_the_default_sweep():
    found = Sweep().cases()
    assert len(found) == 8 * 6
    assert [(case.objective, case.options["gap"]) for case in found[:6]] == [
        ("efficient", 0.005),
        ("weighted 0.25", 0.005),
        ("weighted 0.5", 0.005),
        ("weighted 0.75", 0.005),
        ("minimax", 0.01),
        ("gini 0.5", 0.01),
    ]


def test_a_case_survives_json():
    (case,) = cases(thin=True, solver_options={"presolve": "off"})
    assert Case.from_dict(json.loads(json.dumps(asdict(case)))) == case
    assert "--solver-option=presolve=off" in case.flags()


@pytest.mark.parametrize(
    ("choices", "message"),
    [
        ({"classes": "3-1"}, "no size class '3-1'"),
        ({"classes": ""}, "empty"),
        ({"classes": "tiny", "thin": True}, "thinned"),
        ({"instances": 0}, "instances is 0"),
        ({"gap": 2.0}, "gap is 2.0"),
        ({"memory_cap": -1}, "memory_cap is -1"),
    ],
)
def test_bad_choices_are_refused(choices, message):
    with pytest.raises(InputError, match=message):
        cases(**choices)


def test_a_folder_is_known_by_its_contents(tmp_path):
    keys = []
    for move in ("a,b,x", "a,b,x", "a,b,y"):
        (tmp_path / "moves.csv").write_text(f"origin,destination,equipment\n{move}\n")
        keys += [case.key for case in cases(classes=None, folders=[tmp_path])]
    assert keys[0] == keys[1] != keys[2]


def test_an_edit_changes_the_digest(tmp_path, monkeypatch):
    monkeypatch.setattr(environment, "_PACKAGE", tmp_path)
    (tmp_path / "search.py").write_text("ROUNDS = 1")
    before = environment.code_digest()
    (tmp_path / "search.py").write_text("ROUNDS = 2")
    assert environment.code_digest() != before


@pytest.fixture
def measured(tmp_path, monkeypatch):
    """Runs a sweep on made-up records, and returns how many cases had to be measured."""

    def run(wanted, here=ELSEWHERE, failure=None, **options):
        monkeypatch.setattr("fairsub_pyomo.bench.run.current_environment", lambda solver: here)
        asked = []

        def executor(todo, scratch):
            asked.extend(todo)
            yield from (record(c, environment=here, failure=failure) for c in reversed(todo))

        run_sweep(wanted, tmp_path, executor, **options)
        assert [found.case for found in read_records(tmp_path)] == wanted
        return len(asked)

    return run


def test_only_records_of_the_same_case_code_and_machine_are_reused(measured):
    assert measured(cases()) == 1
    assert measured(cases(instances=3)) == 2
    assert measured(cases(), replace(ELSEWHERE, commit="fff0000")) == 0
    for other in ({"gap": 0.0}, {"memory_cap": 1}, {"thin": True}, {"seeds": [1]}):
        assert measured(cases(**other)) == 1
    for other in ({"code": "beef"}, {"hardware": "Other"}, {"versions": {"pyomo": "7"}}):
        assert measured(cases(), replace(ELSEWHERE, **other)) == 1
    assert measured(cases(), rerun="all") == 1


def test_a_failure_stands_until_it_is_rerun(measured):
    assert measured(cases(), failure=Failure("error", "no luck")) == 1
    assert measured(cases()) == 0
    assert measured(cases(), rerun="failed") == 1
    assert measured(cases(), rerun="failed") == 0


def test_half_a_line_costs_one_case(measured, tmp_path):
    measured(cases(instances=2))
    journal = tmp_path / "journal.jsonl"
    journal.write_bytes(journal.read_bytes()[:-40])
    assert measured(cases(instances=2)) == 1
    assert measured(cases(instances=2)) == 0


def test_one_sweep_at_a_time_in_a_folder(measured, tmp_path):
    with open_journal(tmp_path), pytest.raises(InputError, match="is running"):
        measured(cases())
