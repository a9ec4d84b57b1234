"""The stock table: no move leaves without its equipment on site."""

from dataclasses import dataclass

from fairsub_pyomo.core.timeline import Timeline
from fairsub_pyomo.rules.instance_rule import Inputs, InstanceRule
from fairsub_pyomo.rules.timed_rule import TimedRule
from fairsub_pyomo.tables.catalogue import TableSpec
from fairsub_pyomo.tables.schema.timetable import read_timetable

TABLE = TableSpec(
    "stock", ("node", "equipment", "count"), "The opening stock.", words=("planned", "off")
)


@dataclass(eq=False)
class Stock(TimedRule, InstanceRule):
    table = TABLE

    @classmethod
    def read(cls, inputs: Inputs) -> "Stock | None":
        if inputs.words.get(TABLE.name) != "planned":
            return None
        times = read_timetable(inputs.moves)
        start = int(times.departure.min())
        return cls(Timeline(inputs.network, times.departure - start, times.arrival - start, start))
