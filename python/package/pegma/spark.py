"""Patterns on Spark. It needs the extra `pegma[spark]`."""

from collections.abc import Iterator
from functools import lru_cache

try:
    import pyarrow as pa
    from pyspark import cloudpickle
    from pyspark.sql import Column, DataFrame
    from pyspark.sql.functions import arrow_udf, col  # type: ignore[attr-defined]
    from pyspark.sql.types import BinaryType, StringType, StructField, StructType
except ImportError as error:
    raise ImportError(
        f"pegma.spark needs pyspark 4.1 or later and pyarrow; install pegma[spark] ({error})"
    ) from error

from . import Pattern

__all__ = ["extract"]


def extract(frame: DataFrame, column: str | Column, pattern: Pattern) -> DataFrame:
    """The frame, with a column for each capture of `pattern`'s first match in `column`.

    A row that is null or has no match, or whose captures are not UTF-8, gets nulls.
    As with `withColumns`, a capture takes the place of a column that has its name. A limit fails
    the job, with pegma's message.
    """
    source = col(column) if isinstance(column, str) else column
    # It fails here, and not on the workers, if the pattern has no columns.
    pattern.extract(pa.array([], pa.string()))
    (kind,) = (field.dataType for field in frame.select(source).schema)
    if not isinstance(kind, StringType | BinaryType):
        raise TypeError(f"expected a column of strings or bytes, not of {kind.simpleString()}")
    kind = BinaryType() if isinstance(kind, BinaryType) else StringType()
    # Unlike `pickle`, this takes along predicates that are lambdas.
    pickled: bytes = cloudpickle.dumps(pattern)  # type: ignore[no-untyped-call]

    def search(batches: Iterator[pa.Array]) -> Iterator[pa.Array]:
        compiled = _compiled(pickled)
        for batch in batches:
            yield pa.array(compiled.extract(batch))

    schema = StructType([StructField(name, kind) for name in pattern.columns])
    captures = arrow_udf(search, schema)(source)
    return frame.withColumns({name: captures[name] for name in pattern.columns})


@lru_cache(maxsize=32)
def _compiled(pickled: bytes) -> Pattern:
    """Spark keeps a worker's process from one task to the next, and so keeps this cache."""
    pattern: Pattern = cloudpickle.loads(pickled)
    return pattern
