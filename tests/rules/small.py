"""A three-row instance to which each test adds rules."""

from types import SimpleNamespace

from fairsub_pyomo import read_instance
from tests.tables.small import write_instance

ROWS = ["origin,destination,equipment", "A,B,short", "B,A,long", "B,C,double"]
NODES = "node,scheduler\nA,North\nB,South\nC,South\n"
MATRIX = "equipment,double,long,short\ndouble,1,1,1\nlong,1,1,1\nshort,1,1,1\n"
COMPOSITES = "equipment,unit,quantity\n"
SITES = "node,equipment\n"
CAPACITIES = "equipment,capacity\n"
COSTS = "equipment,substitute,cost,cost_per_mile\n"
SCHEDULERS = "scheduler,weight,max_changes\n"


def moves(**columns):
    """The moves with more columns, each given as its three cells."""
    cells = zip(ROWS, *([name, *values] for name, values in columns.items()), strict=True)
    return "".join(",".join(map(str, row)) + "\n" for row in cells)


def write(folder, **tables):
    plain = {"moves": moves(), "nodes": NODES, "compatibility": MATRIX}
    return write_instance(folder, **plain | tables)


def rules_of(folder, **tables):
    """Types are in the order double, long, short."""
    return arrays_of(read_instance(write(folder, **tables)))


def arrays_of(instance):
    """The fields of the fleet and of each rule."""
    parts = [instance.network.fleet, *instance.rulebook.rules]
    return SimpleNamespace(**{name: each for part in parts for name, each in vars(part).items()})
