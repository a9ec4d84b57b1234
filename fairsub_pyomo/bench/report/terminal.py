"""The report that ends a sweep."""

from collections.abc import Sequence

from fairsub_pyomo.bench.record import Record
from fairsub_pyomo.bench.report.conditions import conditions
from fairsub_pyomo.bench.report.counterparts import counterparts
from fairsub_pyomo.bench.report.further_flags import further_flags
from fairsub_pyomo.bench.report.goals import empty_miles, leximin, portfolios
from fairsub_pyomo.bench.report.groups import in_order
from fairsub_pyomo.bench.report.growth import growth
from fairsub_pyomo.bench.report.pruning import pruning_tables
from fairsub_pyomo.bench.report.rankers import rankers
from fairsub_pyomo.bench.report.sharing import declared
from fairsub_pyomo.bench.report.timings import failures, speed_ups, timings


def show_report(records: Sequence[Record], beside_paper: bool = True) -> None:
    records = in_order(records)
    plain = [record for record in records if not record.case.training]
    like_the_paper = [
        r
        for r in plain
        if beside_paper
        and not (r.case.source.rules or r.case.further or r.case.source.stress_objective)
    ]
    tables = [declared(table, like_the_paper) for table in counterparts(like_the_paper)]
    tables += [timings(plain), speed_ups(plain), further_flags(records)]
    tables += [portfolios(records), leximin(records), empty_miles(records)]
    if len({record.case.source.scale for record in plain}) > 1:
        tables.append(growth(plain))
    tables += [rankers(records), *pruning_tables(records)]
    tables += [conditions(records), failures(records)]
    for table in tables:
        if table.rows:
            table.show()
