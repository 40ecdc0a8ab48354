"""`pegma.spark`, on a real Spark."""

import os
import sys
from collections import Counter

import pytest
from pyspark.sql import SparkSession
from pyspark.sql import functions as sql

import pegma

PAIR = pegma.compile("key:[a-zé]+ '=' value:[0-9]+")


@pytest.fixture(scope="module")
def spark(tmp_path_factory):
    os.environ["PYSPARK_PYTHON"] = sys.executable
    settings = {
        "spark.ui.enabled": "false",
        "spark.driver.host": "127.0.0.1",
        "spark.driver.bindAddress": "127.0.0.1",
        "spark.sql.warehouse.dir": str(tmp_path_factory.mktemp("warehouse")),
        "spark.sql.execution.arrow.maxRecordsPerBatch": "50",
    }
    session = SparkSession.builder.master("local[2]").config(map=settings).getOrCreate()
    yield session
    session.stop()


def rows(frame):
    return [tuple(row) for row in frame.collect()]


def test_bad_lines_give_nulls(spark):
    lines = [b"a=1", None, b"nothing", "é=2".encode(), b"\xff=3"]
    frame = spark.createDataFrame(list(enumerate(lines)), "id int, raw binary")
    result = pegma.spark.extract(frame, sql.col("raw").cast("string"), PAIR)
    assert result.dtypes == [*frame.dtypes, ("key", "string"), ("value", "string")]
    assert rows(result.drop("raw")) == [
        (0, "a", "1"),
        (1, None, None),
        (2, None, None),
        (3, "é", "2"),
        (4, None, None),
    ]
    assert rows(pegma.spark.extract(frame, "raw", PAIR).select("key"))[0] == (b"a",)


def test_the_same_rows_as_regexp_extract(spark):
    frame = spark.range(0, 1000, numPartitions=4).select(
        sql.format_string("%d: k=%d", "id", sql.col("id") * 7).alias("line")
    )
    groups = [sql.regexp_extract("line", "([a-z]+)=([0-9]+)", group) for group in (1, 2)]
    assert rows(pegma.spark.extract(frame, "line", PAIR)) == rows(frame.select("line", *groups))


def test_a_capture_replaces_the_column_of_its_name(spark):
    frame = spark.createDataFrame([("a=1",)], "value string")
    result = pegma.spark.extract(frame, "value", PAIR)
    assert (result.columns, rows(result)) == (["value", "key"], [("1", "a")])
    assert rows(pegma.spark.extract(frame.limit(0), "value", PAIR)) == []


def test_a_worker_compiles_once_and_a_row_is_searched_once(spark, tmp_path):
    log = tmp_path / "log"

    def write(line):
        with open(log, "a") as file:
            return file.write(line + "\n")

    class Witness:
        def __reduce__(self):
            return lambda: write(f"compiled in {os.getpid()}") and write, ()

        def __call__(self, _):
            pytest.fail("only workers match")

    pattern = pegma.compile("^ a:host::seen<[0-9]+> b:''", predicates={"seen": Witness()})
    frame = spark.range(0, 800, numPartitions=8).select(sql.col("id").cast("string"))
    assert len(rows(pegma.spark.extract(frame, "id", pattern))) == 800
    counts = Counter(log.read_text().splitlines())
    assert set(counts.values()) == {1}
    assert 800 < len(counts) < 808


def test_mistakes_show_before_the_job(spark):
    frame = spark.range(1)
    with pytest.raises(TypeError, match="not of bigint"):
        pegma.spark.extract(frame, "id", PAIR)
    with pytest.raises(ValueError, match="no capture"):
        pegma.spark.extract(frame, "id", pegma.compile("'a'"))


def test_a_limit_fails_the_job(spark):
    nest = pegma.compile("S <- all:N  N <- '(' N? ')'", max_stack=4096)
    frame = spark.createDataFrame([("(" * 100_000 + ")",)], "line string")
    with pytest.raises(Exception, match="stack limit of 4096 bytes"):
        pegma.spark.extract(frame, "line", nest).collect()
