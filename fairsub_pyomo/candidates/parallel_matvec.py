"""Sparse products on two cores.

Large matrices are cut in two whether or not a second thread is used, so that sums are taken in the
same order, and the plan is the same, at any thread count.
"""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

from scipy.sparse import csr_array

Part = TypeVar("Part")
Value = TypeVar("Value")

WORTH_SPLITTING = 40_000
_helper: ContextVar[ThreadPoolExecutor | None] = ContextVar("helper", default=None)


@contextmanager
def second_core(threads: int | None) -> Iterator[None]:
    """Lend the calling thread a helper, unless only one thread is allowed."""
    with ThreadPoolExecutor(1) as pool:
        token = _helper.set(pool if (threads or os.cpu_count() or 1) > 1 else None)
        try:
            yield
        finally:
            _helper.reset(token)


def spans(rows: int) -> list[slice]:
    cuts = [0, rows // 2, rows] if rows >= WORTH_SPLITTING else [0, rows]
    return list(map(slice, cuts[:-1], cuts[1:]))


def rows_of(matrix: csr_array, span: slice) -> csr_array:
    """These rows, sharing the matrix's memory. SciPy's constructor would copy the smaller half."""
    starts = matrix.indptr[span.start : span.stop + 1]
    part = csr_array((len(starts) - 1, matrix.shape[1]), dtype=matrix.dtype)
    entries = slice(starts[0], starts[-1])
    part.data, part.indices = matrix.data[entries], matrix.indices[entries]
    part.indptr = starts - starts[0]
    return part


def on_each(work: Callable[[Part], Value], parts: Sequence[Part]) -> list[Value]:
    helper = _helper.get()
    if helper is None or len(parts) != 2:
        return [work(part) for part in parts]
    second = helper.submit(work, parts[1])
    return [work(parts[0]), second.result()]
