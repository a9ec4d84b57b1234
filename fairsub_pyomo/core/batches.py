"""Work on millions of rows goes in batches, whose temporaries fit in the processor's cache."""

from collections.abc import Iterator
from typing import Any

import numpy as np

BATCH = 1 << 16


def batches(rows: int) -> Iterator[slice]:
    return (slice(start, min(start + BATCH, rows)) for start in range(0, rows, BATCH))


def narrowest(largest: int) -> type[np.signedinteger[Any]]:
    """The type for long arrays of numbers up to this size, either way from 0."""
    return np.int32 if largest < 2**31 else np.int64
