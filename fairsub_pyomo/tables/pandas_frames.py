"""A pandas frame as a polars frame. It needs no pyarrow, and never imports pandas."""

import sys
from collections import Counter
from contextlib import suppress
from typing import Any, Protocol

import numpy as np
import polars as pl

from fairsub_pyomo.errors import InputError
from fairsub_pyomo.tables.spelling import header_key

_KEYS = {"compatibility": "equipment", "nodes": "node", "schedulers": "scheduler"}
"""What an index with no name stands for, in the tables that have a row for each name."""
_PLAIN_OBJECTS: dict[str, type[pl.DataType]] = {
    "string": pl.String,
    "empty": pl.String,
    "boolean": pl.Boolean,
    "integer": pl.Int64,
    "floating": pl.Float64,
    "mixed-integer-float": pl.Float64,
    "decimal": pl.Float64,
}
"""By what pandas calls the contents of an object column."""
_SEVERAL = (list, tuple, set, np.ndarray)


class PandasFrame(Protocol):
    """Stands for `pandas.DataFrame` in annotations."""

    @property
    def iloc(self) -> Any: ...


def is_pandas(given: object) -> bool:
    """Whoever has such a frame has imported pandas."""
    return isinstance(given, getattr(sys.modules.get("pandas"), "DataFrame", ()))


def from_pandas(frame: Any, table: str) -> pl.DataFrame:
    """The index comes first, unless it only numbers the rows. Repeated headers are kept."""
    if frame.columns.nlevels > 1:
        raise InputError(
            f"{table} has {frame.columns.nlevels} levels of column names. "
            'Keep one, as with droplevel(0, axis="columns").'
        )
    columns = [(_text(name), column) for name, column in frame.items()]
    seen: Counter[str] = Counter()
    converted = {}
    for name, column in [*_index(frame.index, [name for name, _ in columns], table), *columns]:
        converted[f"{name}_duplicated_{seen[name] - 1}" if seen[name] else name] = _series(column)
        seen[name] += 1
    return pl.DataFrame(converted)


def _index(index: Any, headers: list[str], table: str) -> list[tuple[str, Any]]:
    if table == "compatibility" and index.nlevels == 1 and set(map(_text, index)) == set(headers):
        return [("", index)]  # A matrix with an empty corner, whatever its axes are called.
    found, taken = [], set(map(header_key, headers))
    for position, name in enumerate(index.names):
        level = index.get_level_values(position)
        if name is not None:
            if _text(name) not in headers:  # Else the column says the same, or is newer.
                found.append((_text(name), level))
        elif level.dtype.kind not in "iu":
            key = _KEYS.get(table, "index") if index.nlevels == 1 else f"level_{position}"
            if header_key(key) not in taken:
                found.append((key, level))
    return found


def _series(column: Any) -> pl.Series:
    """From a pandas series or index. NaN, NaT, NA and None are all null."""
    pandas, dtype, array = sys.modules["pandas"], column.dtype, column.array
    if isinstance(dtype, pandas.CategoricalDtype):
        return _decoded(array.codes, _series(dtype.categories))
    if isinstance(array, pandas.arrays.ArrowExtensionArray):
        return pl.Series(array.__arrow_array__())
    if isinstance(dtype, pandas.DatetimeTZDtype):
        return _zoned(array)
    if isinstance(dtype, np.dtype) and dtype.kind in "Mm":
        return pl.Series(column.to_numpy().astype(f"{dtype.kind}8[us]"))
    if isinstance(dtype, np.dtype) and dtype.kind in "biuf":
        return pl.Series(column.to_numpy(copy=True), nan_to_null=True)
    missing = np.asarray(column.isna())
    if dtype.kind in "biuf" and hasattr(dtype, "numpy_dtype"):
        filled = array.to_numpy(dtype.numpy_dtype, copy=True, na_value=0)
        return pl.Series(filled).scatter(np.flatnonzero(missing), None)
    values = np.array(column, dtype=object)
    values[missing] = None
    return _objects(values)


def _zoned(times: Any) -> pl.Series:
    """A zone that polars does not know, such as a bare offset, is kept by writing the times out."""
    universal = pl.Series(times.tz_convert(None).to_numpy().astype("M8[us]"))
    with suppress(pl.exceptions.PolarsError):
        return universal.dt.replace_time_zone("UTC").dt.convert_time_zone(str(times.tz))
    return _written(times)


def _objects(values: Any) -> pl.Series:
    kind = sys.modules["pandas"].api.types.infer_dtype(values, skipna=True)
    if kind in _PLAIN_OBJECTS:
        with suppress(TypeError, OverflowError):
            return pl.Series(values.tolist(), dtype=_PLAIN_OBJECTS[kind])
    with suppress(TypeError):
        return _written(values)
    return pl.Series([None if each is None else _text(each) for each in values], dtype=pl.String)


def _written(values: Any) -> pl.Series:
    """As a text file would have them. Raises `TypeError` for lists, which cannot be hashed."""
    codes, distinct = sys.modules["pandas"].factorize(values)
    return _decoded(codes, pl.Series(list(map(_text, distinct)), dtype=pl.String))


def _decoded(codes: Any, distinct: pl.Series) -> pl.Series:
    """The code of a missing value is -1, which is the last."""
    return distinct.extend_constant(None, 1).gather(codes.astype(np.int64))


def _text(value: object) -> str:
    if isinstance(value, _SEVERAL):
        return "|".join(map(_text, value))
    return str(value).removesuffix(".0") if isinstance(value, float | np.floating) else str(value)
