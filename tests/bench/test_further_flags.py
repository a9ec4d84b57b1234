import pytest
from click.testing import CliRunner

from fairsub_pyomo.bench.record import Record
from fairsub_pyomo.bench.report.sections import make_sections
from fairsub_pyomo.cli.main import main
from tests.bench.records import cases, record


def test_further_flags_add_a_case_beside_the_plain_one():
    plain, stocked = cases(classes="rotations", further=["--stock 'my stock.csv'"])
    assert [plain] == cases(classes="rotations")
    assert stocked.flags() == [*plain.flags(), "--stock", "my stock.csv"]
    assert Record.from_line(record(stocked).to_line()).case == stocked


def test_time_and_changes_are_multiples_of_the_same_instances_plain_solve():
    asked = cases(classes="1,2", further=["--stock planned"])
    figures = zip(asked, [2, 5, 1, 7], [200, 220, 1, 300], strict=True)
    records = [record(case, seconds=s, changes=c) for case, s, c in figures]
    del records[2]
    sections = make_sections(records, "", "")
    rows = [line.strip("| ").split(" | ") for line in sections["settings"].splitlines()]
    assert [row[-4:] for row in rows if "highs, with --stock planned" in row] == [
        ["5.0", "2.50", "220", "1.10"],
        ["7.0", "-", "300", "-"],
    ]
    assert [row[4:6] for row in rows if len(row) == 13][-2:] == [["3,000", "3,000"], ["3,000", "-"]]
    assert [name for name, text in sections.items() if "--stock" in text] == ["settings"]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--no-such-flag", "No such option"),
        ("--stock 'planned", "closing quotation"),
        ("planned", "flags only"),
        ("", "flags only"),
        ("--solver=cbc", "sets --solver itself"),
    ],
)
def test_unfit_flags_are_refused_before_anything_runs(flags, message, tmp_path):
    result = CliRunner().invoke(main, ["bench", "--with", flags, "--out", str(tmp_path / "out")])
    assert result.exit_code == 2
    assert message in result.stderr
    assert not (tmp_path / "out").exists()
