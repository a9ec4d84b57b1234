"""The values of `x_0`, `x_1` and so on in the solution file of HiGHS, CBC, GLPK, SCIP or Gurobi.

A file may leave out the variables that are zero.
"""

import re
from pathlib import Path

from fairsub_pyomo.errors import InputError

_NAME = r"x_(\d+)"
_NAME_THEN_VALUE = rf"^{_NAME}[ \t]+(\S+)"
_NO_PLAN = re.compile(r"infeasible|unbounded|undefined|empty|no (integer )?solution", re.I)
_HOW = (
    "Write it with `highs --solution_file`, `cbc ... solve solution`, `glpsol -o`, "
    "SCIP's `write solution` or Gurobi's `ResultFile=NAME.sol`."
)

Found = tuple[str, list[tuple[str, str]]]
"""The solver's status, and each variable's number and value, as written."""


def read_solution_file(path: Path) -> dict[int, float]:
    try:
        text = path.read_text("utf-8-sig", errors="replace").lstrip()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from error
    found = _highs(text) or _cbc(text) or _glpk(text) or _scip_or_gurobi(text)
    if found is None:
        raise InputError(f"{path} is not a whole solution file with the variables' names. {_HOW}")
    status, entries = found
    if _NO_PLAN.search(status):
        raise InputError(
            f"{path} holds no solution: the solver says {status.strip()!r}. "
            "Give it more time or, if the model is infeasible, export it with looser limits."
        )
    values = {}
    for number, written in entries:
        try:
            values[int(number)] = float(written)
        except ValueError:
            raise InputError(f"{path}: x_{number} is {written!r}, not a number. {_HOW}") from None
    return values


def _highs(text: str) -> Found | None:
    """The raw style, dense or sparse. Dual values come later, under the same names."""
    head = re.match(r"Model status\n(.*)\n+# Primal solution values\n(.*)", text)
    if head is None:
        return None
    if head[2] != "Feasible":
        return f"{head[1]}, no solution", []
    columns = re.search(r"^# Columns -?(\d+).*\n((?:[^#\n].*\n?)*)", text, re.M)
    if columns is None or len(columns[2].splitlines()) != int(columns[1]):
        return None
    return "", re.findall(_NAME_THEN_VALUE, columns[2], re.M)


def _cbc(text: str) -> Found | None:
    head = re.match(r"(.*) - objective value ", text)
    return head and (head[1], re.findall(rf"^[* ]*\d+ +{_NAME} +(\S+)", text, re.M))


def _glpk(text: str) -> Found | None:
    """A column's status, or the star of an integer one, comes before its value."""
    status = re.search(r"^Status: +(.*)", text, re.M)
    if not text.startswith("Problem:") or status is None or "End of output" not in text:
        return None
    return status[1], re.findall(rf"^ *\d+ {_NAME}\s+(?:[*A-Z]+ +)?(\S+)", text, re.M)


def _scip_or_gurobi(text: str) -> Found | None:
    starts = r"solution status:|objective value:|no solution|# Solution for|# Objective value"
    if not re.match(starts, text):
        return None
    status = re.search(r"^no solution.*|^solution status: *(infeasible|unbounded).*", text, re.M)
    return status[0] if status else "", re.findall(_NAME_THEN_VALUE, text, re.M)
