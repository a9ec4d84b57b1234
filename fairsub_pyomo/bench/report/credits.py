"""Where the data behind a table comes from."""

from collections.abc import Sequence

from fairsub_pyomo.bench.record import Record

_FLIGHTS = (
    "Flights: December 2010, published by the US Department of Transportation (public domain) and "
    "taken from igraph's USairports. The schedulers and the substitution rules are our own."
)
_RAIL = (
    "Rail: DB Cargo Polska's February 2020 freight plan, published by Bärmann, Martin and Staszek "
    "in the ROMSOC project (doi 10.5281/zenodo.5171817; MIT licence, for civil use)."
)
_TAP = (
    "tap-week: TAP's flights of 1 to 7 September 2009, from Luis Noites Martins's "
    "quantum-tail-assignment (Apache 2.0). The schedulers and the substitution rules are our own."
)

# By the digest of the tables, so that another folder of the same name gets no one's credit.
PUBLISHERS = {
    "e0f186405c6b": _RAIL,  # rail
    "987d4d81f0a3": _FLIGHTS,  # flights-delta
    "bfe417952001": _FLIGHTS,  # flights-us
    "e6edf5424295": _TAP,  # tap-week
}


def credits(records: Sequence[Record]) -> list[str]:
    def origin(record: Record) -> str:
        source = record.case.source
        if source.digest is None:
            return "The size classes are synthetic data from `fairsub generate`."
        return PUBLISHERS.get(source.digest, f"{source.name} is a folder given by the user.")

    return list(dict.fromkeys(map(origin, records)))
