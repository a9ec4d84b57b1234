"""Each page's examples run in order, in a folder that holds only examples/, and give no warning."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

from click.testing import CliRunner

from fairsub_pyomo.cli.main import main
from tests.docs.pages import PAGES, ROOT, each, examples, lines

PLAIN_COMMAND = re.compile(r"fairsub [^#*$<>|&;]*(#.*)?")


def run_shell(code):
    """What the block writes to standard error. Plain commands run in this process, for speed."""
    if not all(map(PLAIN_COMMAND.fullmatch, lines(code))):
        path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        done = subprocess.run(
            ["bash", "-euo", "pipefail", "-c", code],
            env=os.environ | {"PATH": path},
            capture_output=True,
            text=True,
            timeout=300,
        )
        assert done.returncode == 0, f"{code}\n{done.stderr}"
        return done.stderr
    said = ""
    for line in lines(code):
        run = CliRunner().invoke(main, shlex.split(line, comments=True)[1:], catch_exceptions=False)
        assert run.exit_code == 0, f"{line}\n{run.output}"
        said += run.stderr
    return said


@each([page for page in PAGES if examples(page)])
def test_the_examples_run(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"}
    for block in examples(page):
        if block["language"] == "sh":
            assert "Warning" not in run_shell(block["code"]), block["code"]
        else:
            above = "\n" * block.string.count("\n", 0, block.start("code"))  # For tracebacks.
            exec(compile(above + block["code"], page, "exec"), names)
