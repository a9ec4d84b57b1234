"""From the results of earlier weeks to the burdens that a run carries."""

import logging
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import polars as pl

from fairsub_pyomo.checking.summary import SUMMARY_FILE, Summary, read_summary
from fairsub_pyomo.errors import InputError
from fairsub_pyomo.options import Options
from fairsub_pyomo.portfolios.portfolio import PORTFOLIO_FILE, Portfolio
from fairsub_pyomo.results.result import Result
from fairsub_pyomo.saved_settings import with_saved_settings
from fairsub_pyomo.tables.formats.files import StrPath
from fairsub_pyomo.tables.formats.formulas import unguarded
from fairsub_pyomo.tables.table import reading
from fairsub_pyomo.weeks.names import TABLE_FILE

logger = logging.getLogger("fairsub_pyomo")

Earlier = StrPath | Result | Portfolio


def options_of(given: Mapping[str, Any]) -> Options:
    """`Options.of`, which also takes earlier results as `carry`, and `solver_settings`."""
    values = dict(given)
    carry, settings = values.pop("carry", None) or (), values.pop("solver_settings", None)
    options = Options.of(with_saved_settings(values, settings, given=values))
    if isinstance(carry, str) or not isinstance(carry, Iterable):
        carry = [carry]
    borne = Counter(dict(options.carried))
    for name, summary in _distinct(week for each in carry for week in _weeks(each)):
        if options.in_cost and summary.costs is None:
            raise InputError(
                f"{name} has no costs to carry, but this run counts burdens in cost. "
                "Leave it out, or count burdens in changes."
            )
        # A week's own burdens: what it carried is in the weeks that it came from.
        own: Mapping[str, Any] = (summary.costs or {}) if options.in_cost else summary.burdens
        borne.update(own)
    return replace(options, carried={name: round(each, 9) for name, each in borne.items()})


def _distinct(weeks: Iterable[tuple[str, Summary]]) -> Iterator[tuple[str, Summary]]:
    """A copy of a run has the same summary, down to its timings."""
    seen: dict[str, str] = {}
    for name, summary in weeks:
        if (text := summary.to_json()) in seen:
            logger.warning("%s is the same run as %s, so it is carried once.", name, seen[text])
        else:
            seen[text] = name
            yield name, summary


def _weeks(earlier: Earlier) -> Iterator[tuple[str, Summary]]:
    if isinstance(earlier, Portfolio):
        earlier = earlier.plans[earlier.recommended]
    if isinstance(earlier, Result):
        yield repr(earlier), earlier.summary
        return
    if not isinstance(earlier, str | PathLike):
        raise InputError(f"carry takes results folders or Results, not {type(earlier).__name__}.")
    path = Path(earlier)
    if not path.exists():
        raise InputError(f"{path} does not exist. Give --carry the results of an earlier week.")
    if path.is_file():
        yield str(path), _read(path if path.suffix == ".json" else path.with_name(SUMMARY_FILE))
    elif (path / SUMMARY_FILE).exists():
        yield str(path), _read(path)
    elif (path / PORTFOLIO_FILE).exists():
        plans = _rows(path / PORTFOLIO_FILE, "plan", "recommended")
        chosen = [path / plan for plan, mark in plans if str(mark).lower() == "true"]
        if len(chosen) != 1:
            raise InputError(f"{path} holds a folder per plan. Name the one that was carried out.")
        logger.warning(
            "Carrying the recommended plan, %s. If another was carried out, name its folder.",
            *chosen,
        )
        yield str(chosen[0]), _read(chosen[0])
    elif (path / TABLE_FILE).exists():
        for week, error in _rows(path / TABLE_FILE, "week", "error"):
            if error:
                raise InputError(f"{path / week} failed. Name the other weeks one by one.")
            yield str(path / week), _read(path / week)
    else:
        raise InputError(
            f"{path} holds no {SUMMARY_FILE}. Give --carry the results of an earlier week."
        )


def _rows(file: Path, *columns: str) -> list[tuple[str, ...]]:
    with reading(str(file)):
        return unguarded(pl.read_csv(file.read_bytes(), infer_schema=False)).select(columns).rows()


def _read(path: Path) -> Summary:
    summary = read_summary(path)
    with suppress(AttributeError, TypeError):
        amounts = [*summary.burdens.values(), *(summary.costs or {}).values()]
        if all(0 <= amount < float("inf") for amount in amounts):
            return summary
    raise InputError(f"{path} has burdens that are no amounts. Use results that fairsub wrote.")
