"""Keeps the rows that were extracted from a pandas series beside its index."""

from importlib import import_module
from typing import Any


def with_index(table: object, index: Any) -> object:
    """`table`, with `index` in it as pyarrow stores that of a frame, unless it is the usual one."""
    # A series has needed both, to become an Arrow array.
    pd, pa = import_module("pandas"), import_module("pyarrow")
    if index.names == [None] and index.identical(pd.RangeIndex(len(index))):
        return table
    batch = pa.record_batch(table)
    # Arrow's names are strings, so 2 would pass for the column "2".
    columns = batch.schema.names
    index = index.set_names([str(name) if str(name) in columns else name for name in index.names])
    labels = pa.RecordBatch.from_pandas(pd.DataFrame(index=index), preserve_index=True)
    empty = batch.slice(0, 0).to_pandas().set_axis(index[:0])
    schema = pa.Schema.from_pandas(empty, preserve_index=True)
    return pa.record_batch(batch.columns + labels.columns, schema.names, metadata=schema.metadata)
