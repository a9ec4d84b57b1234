"""What `solve` and `portfolio` keep of a search that did not finish."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from fairsub_pyomo.errors import FairsubError
from fairsub_pyomo.output.manifest import UNFINISHED, holds_results
from fairsub_pyomo.results.result import Result
from fairsub_pyomo.solvers import SolverError
from fairsub_pyomo.supervision import UnfinishedError


@contextmanager
def saving_unfinished(out: Path) -> Iterator[None]:
    """If the solver fails, put the best found by then where it replaces no finished run."""
    try:
        yield
    except UnfinishedError as error:
        folder = out / UNFINISHED
        try:
            error.best.write(folder)
        except FairsubError as second:
            raise SolverError(f"{error}\n{second}") from error
        raise SolverError(
            f"{error}\nThe best found before that is valid, and is saved in {folder}."
        ) from error


def spare_earlier_results(out: Path, result: Result) -> None:
    """A run that was interrupted before it found any change is no reason to lose a plan."""
    summary = result.summary
    if summary.status == "interrupted" and not summary.changes and holds_results(out):
        raise KeyboardInterrupt(f"No plan had been found, so {out} keeps its earlier results.")


def top_names(files: list[str]) -> str:
    """The files that a run wrote, with a subfolder named once."""
    return ", ".join(dict.fromkeys("".join(name.partition("/")[:2]) for name in files))
