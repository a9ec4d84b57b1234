import re
import shlex
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

from fairsub_pyomo import read_instance, solve
from fairsub_pyomo.cli.main import main

PAGE = Path("docs/parcel.md").read_text("utf-8")


def blocks(language):
    found = re.findall(rf"```{language}\n(.*?)```", PAGE, re.S)
    assert found
    return "\n".join(found)


def test_the_figures_on_the_page_hold():
    exec(compile(blocks("python"), "docs/parcel.md", "exec"), {})


def test_the_commands_on_the_page_run_without_warnings(tmp_path, monkeypatch):
    shutil.copytree("examples/parcel", tmp_path / "examples/parcel")
    monkeypatch.chdir(tmp_path)
    for line in filter(None, blocks("sh").splitlines()):
        run = CliRunner().invoke(main, [*shlex.split(line, comments=True)[1:], "--quiet"])
        assert (run.exit_code, run.stderr) == (0, ""), line


@pytest.mark.parametrize("most", [10, None])
def test_a_revised_schedule_reads_back_with_its_rules(tmp_path, caplog, most):
    parcel = read_instance("examples/parcel")
    result = solve(parcel, objective="cost", max_changes=most)
    result.write(tmp_path, schedule=True)
    tables = {name: file for name, file in parcel.files.items() if name != "moves"}
    revised = read_instance(tmp_path / "schedule.csv", **tables)
    assert revised.moves.height > parcel.moves.height
    assert revised.moves.filter(revised.network.rules.locked)["move_id"].to_list() == ["m13"]
    assert solve(revised).summary.imbalance_before == result.summary.imbalance
    assert not [record for record in caplog.records if record.levelname == "WARNING"]
