"""The report that ends a sweep."""

from collections.abc import Sequence

from fairsub_pyomo.bench.record import Record
from fairsub_pyomo.bench.report.conditions import conditions
from fairsub_pyomo.bench.report.counterparts import counterparts
from fairsub_pyomo.bench.report.groups import in_order
from fairsub_pyomo.bench.report.timings import failures, speed_ups, timings


def show_report(records: Sequence[Record]) -> None:
    records = in_order(records)
    summaries = (timings, speed_ups, conditions, failures)
    for table in (*counterparts(records), *(make(records) for make in summaries)):
        if table.rows:
            table.show()
