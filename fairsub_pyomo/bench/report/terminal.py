"""The report that ends a sweep."""

from collections.abc import Sequence

from fairsub_pyomo.bench.record import Record
from fairsub_pyomo.bench.report.conditions import conditions
from fairsub_pyomo.bench.report.counterparts import counterparts
from fairsub_pyomo.bench.report.groups import in_order
from fairsub_pyomo.bench.report.pruning import pruning_tables
from fairsub_pyomo.bench.report.rankers import rankers
from fairsub_pyomo.bench.report.timings import failures, speed_ups, timings


def show_report(records: Sequence[Record]) -> None:
    records = in_order(records)
    plain = [record for record in records if not record.case.training]
    like_the_paper = [record for record in plain if not record.case.source.rules]
    tables = [*counterparts(like_the_paper), timings(plain), speed_ups(plain)]
    tables += [rankers(records), *pruning_tables(records), conditions(records), failures(records)]
    for table in tables:
        if table.rows:
            table.show()
