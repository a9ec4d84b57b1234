"""Imports run one way, those inside functions included."""

import ast
import subprocess
import sys
from collections import defaultdict
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

PACKAGE = "fairsub_pyomo"


def imports():
    """For each module, the dotted names that it imports, both without the package's name."""
    files = {file.relative_to(PACKAGE): file for file in Path(PACKAGE).rglob("*.py")}
    files |= {file: file for folder in ("models", "solvers") for file in Path(folder).rglob("*.py")}
    del files[Path("__init__.py")]  # It only names the public API.
    found = defaultdict(set)
    for name, file in files.items():
        module = ".".join(name.with_suffix("").parts)
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                found[module] |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                above = name.parts[: -node.level] if node.level else ()
                home = ".".join(filter(None, [*above, node.module]))
                found[module] |= {home, *(f"{home}.{alias.name}" for alias in node.names)}
    return {m: {name.removeprefix(f"{PACKAGE}.") for name in names} for m, names in found.items()}


def packages():
    graph = defaultdict(set)
    for module, names in imports().items():
        top = module.partition(".")[0]
        graph[top] |= {name.partition(".")[0] for name in names} - {top, PACKAGE}
    return graph


def test_no_modules_import_each_other():
    order = list(TopologicalSorter(imports()).static_order())
    assert order.index("core.network") < order.index("search.search") < order.index("cli.solve")


def test_no_packages_import_each_other():
    order = list(TopologicalSorter(packages()).static_order())
    flow = ["tables", "rules", "instance", "checking", "results", "portfolios", "api", "cli"]
    assert sorted(flow, key=order.index) == flow


def test_models_and_solvers_know_nothing_of_the_rest():
    graph = packages()
    for package in ("models", "solvers"):
        assert graph[package] & {*graph, "errors", "polars"} <= {"errors"}
    assert not graph["models"] & {"highspy", "gurobipy"}


@pytest.mark.parametrize("module", ["api", "cli.solve", "cli.verify", "cli.portfolio"])
def test_starting_up_loads_no_slow_library(module):
    code = f"import sys, {PACKAGE}.{module}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"scipy.stats", "torch", "plotly", "ot"}.intersection(loaded)
