"""Saying which timings come from a busy machine."""

from collections.abc import Sequence
from dataclasses import replace

from fairsub_pyomo.bench.record import Record
from fairsub_pyomo.bench.report.table import TextTable


def declared(table: TextTable, records: Sequence[Record]) -> TextTable:
    """With a note if any of the records behind the table is from a busy machine."""
    busy = sum(record.busy for record in records)
    if not busy:
        return table
    which = "All these cases" if busy == len(records) else f"{busy} of {len(records)} cases"
    note = f"{which} ran on a busy machine, so their times are not those of an idle one."
    return replace(table, notes=[*table.notes, note])
