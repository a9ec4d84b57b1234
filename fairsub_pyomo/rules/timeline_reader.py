"""The timeline of an instance, read from the times of its moves when it is first needed."""

import logging
import threading
from dataclasses import dataclass
from numbers import Real

import numpy as np

from fairsub_pyomo.core.batches import narrowest
from fairsub_pyomo.core.network import Network
from fairsub_pyomo.core.timeline import Timeline
from fairsub_pyomo.errors import InputError
from fairsub_pyomo.runtime.time_limit import OverdueError, in_time
from fairsub_pyomo.tables.schema.moves import Moves
from fairsub_pyomo.tables.schema.timetable import has_timetable, read_timetable

logger = logging.getLogger("fairsub_pyomo")

LONGEST_TURNAROUND = 366 * 24 * 60
_reading = threading.RLock()
"""A search may ask for a timeline that another thread is reading. Readers must pickle."""


def checked_turnaround(minutes: object) -> float:
    is_number = isinstance(minutes, Real) and not isinstance(minutes, bool)
    if not is_number or not 0 <= (found := float(minutes)) <= LONGEST_TURNAROUND:  # type: ignore[arg-type]
        raise InputError(
            f"--turnaround cannot be {minutes!r}. Give minutes, from 0 to {LONGEST_TURNAROUND:,}."
        )
    return int(found) if found.is_integer() else found


@dataclass(eq=False)
class TimelineReader:
    network: Network
    moves: Moves
    turnaround: float = 0
    """In minutes."""
    _asked: bool = False
    _late: bool = False
    _found: Timeline | None = None

    def __call__(self) -> Timeline | None:
        """None without readable times, or time to read them. Any warning comes once."""
        if not self._asked and not self._late:
            try:
                in_time("reading the times of the moves", self._remember)
            except OverdueError as error:
                logger.warning("Stock is not checked. %s", error)
                self._late = True
        return self._found

    def _remember(self) -> None:
        with _reading:
            if not self._asked:
                self._found, self._asked = self._if_readable(), True

    def read(self) -> Timeline:
        """Raises `InputError` without readable times."""
        if days := self.moves.columns.get("days"):
            raise InputError(
                f"{self.moves.table.source}: with the weekdays in {days!r}, a row stands for moves "
                "at different times. Give each day a row of its own, with its date."
            )
        times, network = read_timetable(self.moves), self.network
        start = int(times.departure.min()) if len(times.departure) else 0
        wait = round(self.turnaround * 60)
        dtype = narrowest(
            max(start, 0, int(times.arrival.max(initial=0))) - min(start, 0) + wait + 1
        )
        departure = np.subtract(times.departure, start, dtype=dtype)
        ready = np.add(times.arrival, wait - start, dtype=dtype)
        timeline = Timeline(network, departure, ready, start, times.dated)
        if (network.cell_count + 1) * timeline.span > np.iinfo(np.int64).max:
            raise InputError(f"{self.moves.table.source}: the times span ages. Check the years.")
        return timeline

    def _if_readable(self) -> Timeline | None:
        if not has_timetable(self.moves):
            if self.turnaround:
                logger.warning("--turnaround has no effect without departures and arrivals.")
            return None
        try:
            timeline = self.read()
        except InputError as error:
            logger.warning("Stock is not checked, as the times cannot be used. %s", error)
            return None
        _ = timeline.planned_need  # Every use needs it, and here only one thread works it out.
        return timeline
