"""Eight fields of an access log, against pandas, Polars and Spark."""

import os
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
import polars as pl
import pyarrow as pa
from measuring import log_lines, medians, report
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as sql

import pegma

REGEX = (
    r'^(?P<client>[^ ]+) [^ ]+ (?P<user>[^ ]+) \[(?P<time>[^\]]+)\] "(?P<method>[A-Z]+) '
    r'(?P<path>[^ ]+) (?P<protocol>[^"]+)" (?P<status>[0-9]{3}) (?P<size>[0-9]+|-)'
)
FIELDS = pegma.compile(r"""
    ^ client:[^ ]+ ' ' [^ ]+ ' ' user:[^ ]+ ' [' time:[^\]]+ '] "' method:[A-Z]+ ' '
    path:[^ ]+ ' ' protocol:[^"]+ '" ' status:[0-9]{3} ' ' size:([0-9]+ / '-')
""")


def extract(corpora: Path | None) -> None:
    """From a column of each library to a frame of that library."""
    lines = log_lines(corpora)
    in_pandas, in_polars = pd.Series(lines), pl.Series(lines)
    in_arrow = in_pandas.astype(pd.ArrowDtype(pa.string()))
    jobs: dict[str, Callable[[], Any]] = {
        "pandas": lambda: in_pandas.str.extract(REGEX),
        "to pandas": lambda: pd.DataFrame.from_arrow(FIELDS.extract(in_pandas).as_table()),
        "Arrow": lambda: in_arrow.str.extract(REGEX),
        "Polars": lambda: in_polars.str.extract_groups(REGEX).struct.unnest(),
        "to Polars": lambda: pl.Series(FIELDS.extract(in_polars)).struct.unnest(),
    }
    first = medians({name: jobs[name] for name in ("Polars", "to Polars")}, 1)
    assert jobs["pandas"]().equals(jobs["to pandas"]())
    assert jobs["Polars"]().equals(jobs["to Polars"]())
    times, case = medians(jobs), "eight fields of a million lines"
    report(case, times["to pandas"], "pandas", times["pandas"])
    report("the same", times["to pandas"], "pandas with `ArrowDtype`", times["Arrow"])
    report("the same", times["to Polars"], "Polars", times["Polars"])
    report("the same, as a process's first call", first["to Polars"], "Polars", first["Polars"])


def spark(corpora: Path | None) -> None:
    """From a text file to a sink that takes each row and keeps none."""
    os.environ["PYSPARK_PYTHON"] = sys.executable
    settings: dict[str, Any] = {
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.driver.host": "127.0.0.1",
    }
    session = SparkSession.builder.master("local[2]").config(map=settings).getOrCreate()
    with tempfile.TemporaryDirectory() as directory:
        path = Path(directory, "access.log")
        path.write_text("\n".join(log_lines(corpora)), encoding="utf-8")
        lines, names = session.read.text(str(path)), FIELDS.columns
        java = REGEX.replace("(?P<", "(?<")
        groups = [sql.regexp_extract("value", java, n + 1).alias(it) for n, it in enumerate(names)]
        theirs = lines.select(groups)
        ours = pegma.spark.extract(lines, "value", FIELDS).select(names)
        # Where nothing matched, `regexp_extract` has empty strings.
        assert digest(ours.fillna("")) == digest(theirs)
        frames = {"pegma": ours, "Spark": theirs}
        times = medians({name: partial(drain, frame) for name, frame in frames.items()})
        report("the same fields on Spark", times["pegma"], "`regexp_extract`", times["Spark"])
    session.stop()


def digest(frame: DataFrame) -> object:
    return frame.agg(sql.count("*"), sql.sum(sql.hash(*frame.columns))).collect()[0][:]


def drain(frame: DataFrame) -> None:
    frame.write.format("noop").mode("overwrite").save()
