"""A class's name says which class it is."""

import ast
from collections import defaultdict
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_no_two_classes_share_a_name():
    homes = defaultdict(list)
    for folder in ("fairsub_pyomo", "models", "solvers"):
        for file in (ROOT / folder).rglob("*.py"):
            for node in ast.walk(ast.parse(file.read_text("utf-8"))):
                if isinstance(node, ast.ClassDef):
                    homes[node.name.lstrip("_")].append(file.relative_to(ROOT).as_posix())
    assert homes["Instance"] == ["fairsub_pyomo/instance.py"]
    assert {name: files for name, files in homes.items() if len(files) > 1} == {}
