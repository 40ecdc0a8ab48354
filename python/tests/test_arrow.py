"""`Pattern.extract`."""

import gc
import subprocess
import sys

import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import pegma

PAIR = pegma.compile("key:[a-zé]+ '=' (value:[0-9]+ ','?)*")
ROWS = ["a=1", None, "", "-- é=", "no pair in this long row", "b=1,22 c=3", "x" * 20 + "=4"] * 3


def wanted(rows):
    found = [None if row is None else PAIR.search(row) for row in rows]
    return [each and each.groupdict() for each in found]


def extracted(source, pattern=PAIR):
    result = pa.array(pattern.extract(source))
    result.validate(full=True)
    return result


@pytest.mark.parametrize("layout", ["{}", "large_{}", "{}_view"])
@pytest.mark.parametrize("content", ["string", "binary"])
def test_each_type_in_slices_and_chunks(layout, content):
    kind = getattr(pa, layout.format(content))()
    whole = pa.array(ROWS, kind)
    rows = whole.to_pylist()
    assert extracted(whole).type == pa.struct([("key", kind), ("value", kind)])
    for start in range(len(rows) + 1):
        assert extracted(whole[start:]).to_pylist() == wanted(rows[start:])
        chunks = pa.chunked_array([whole[start:], whole[:0], whole[:start]])
        assert extracted(chunks[1:]).to_pylist() == wanted(rows[start:] + rows[:start])[1:]
    assert extracted(pa.chunked_array([], kind)).to_pylist() == []


def test_views_of_every_length_in_several_buffers():
    rows = [
        f"{'-' * gap}{'k' * size}={'7' * tail}"
        for gap in (0, 9)
        for size in range(30)
        for tail in (0, 13)
    ]
    chunks = [pa.array(rows[start::3], pa.string_view()) for start in range(3)]
    assert extracted(pa.chunked_array(chunks)).to_pylist() == wanted(
        rows[::3] + rows[1::3] + rows[2::3]
    )


@pytest.mark.parametrize("kind", [pa.string(), pa.large_string(), pa.string_view()])
def test_a_dictionary(kind):
    encoded = pa.array(ROWS).dictionary_encode(null_encoding="encode")
    source = pa.DictionaryArray.from_arrays(encoded.indices, encoded.dictionary.cast(kind))
    chunks = pa.chunked_array([source[3:], source[:0], source[:3]])
    assert extracted(chunks).to_pylist() == wanted(ROWS[3:] + ROWS[:3])
    for source in (pl.Series(ROWS, dtype=pl.Categorical), pd.Series(ROWS, dtype="category")):
        assert extracted(source).to_pylist() == wanted(ROWS)
    assert extracted(pa.array([None], pa.string()).dictionary_encode()).to_pylist() == [None]


@pytest.mark.parametrize(
    "index",
    [
        pd.Index([7, 3, 3]),
        pd.RangeIndex(1, 7, 2),
        pd.Index(["x", "y", "z"], name="key"),
        pd.MultiIndex.from_tuples([(1, "a"), (1, "b"), (2, "a")], names=["n", None]),
        pd.date_range("2026-12-01", periods=3, tz="UTC"),
    ],
)
def test_a_series_keeps_its_index(index):
    series = pd.Series(["a=1", "none", "b=2"], index=index)
    frame = pd.DataFrame.from_arrow(PAIR.extract(series).as_table())
    assert frame.index.equals(index)
    assert frame.index.names == index.names
    assert frame.fillna("-").to_dict("list") == {"key": ["a", "-", "b"], "value": ["1", "-", "2"]}


def test_nulls_alone():
    assert extracted(pa.nulls(2)).to_pylist() == [None, None]
    assert extracted(pl.Series([None, None], dtype=pl.String)).to_pylist() == [None, None]


def test_polars():
    lines = pl.concat([pl.Series(ROWS), pl.Series(ROWS)], rechunk=False)[2:]
    assert pl.Series(PAIR.extract(lines)).to_list() == wanted((ROWS * 2)[2:])
    assert pl.DataFrame(PAIR.extract(lines).as_table()).columns == ["key", "value"]


@pytest.mark.parametrize("dtype", ["str", object])
def test_pandas(dtype):
    frame = pd.DataFrame.from_arrow(PAIR.extract(pd.Series(ROWS[:3], dtype=dtype)).as_table())
    assert frame.fillna("-").to_dict("list") == {"key": ["a", "-", "-"], "value": ["1", "-", "-"]}


def test_a_result_can_be_read_twice_and_outlives_everything():
    before = pa.total_allocated_bytes()
    result = PAIR.extract(pa.array(ROWS))
    gc.collect()
    assert pa.total_allocated_bytes() <= before
    assert (len(result), repr(result)) == (
        21,
        "<pegma.Extracted rows=21, nulls=9, fields=(key, value)>",
    )
    first, second = pa.array(result), pa.table(result.as_table())
    del result
    assert (first.to_pylist(), second["key"][0].as_py()) == (wanted(ROWS), "a")


def test_strings_stay_utf8():
    unchecked = pa.array([b"<\xff>", b"<a>\xff", "<é>".encode()]).view(pa.string())
    tag = pegma.compile("'<' name:[^>]* '>'")
    assert extracted(unchecked, tag).to_pylist() == [None, {"name": "a"}, {"name": "é"}]
    rows = [b"<" + b"a" * at + b"\xff" + b"a" * (50 - at) + b">" for at in range(51)]
    assert extracted(pa.array(rows).view(pa.string()), tag).null_count == len(rows)
    byte = pegma.compile("b:.", bytes=True)
    assert extracted(pa.array(["é", "e"]), byte).to_pylist() == [None, {"b": "e"}]


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (["a=1"], "expected an Arrow array .* not 'list'"),
        (pl.Series([None]), "not of Null; cast it"),
        (pa.array([1]), "not of Int64; cast it"),
        (pa.array([1]).dictionary_encode(), "not of Int64; cast it"),
        (pa.table({"line": ["a=1"]}), "pass one column"),
    ],
)
def test_what_is_no_array_of_strings(source, message):
    with pytest.raises(TypeError, match=message):
        PAIR.extract(source)


def test_a_group_without_a_name_has_its_number():
    pattern = pegma.compile(r"(\w)(?P<sign>[+-])(\d)?", dialect="regex")
    assert pattern.columns == ["1", "sign", "3"]
    assert extracted(pa.array(["a+"]), pattern).to_pylist() == [{"1": "a", "sign": "+", "3": None}]
    with pytest.raises(ValueError, match="no capture"):
        pegma.compile("[a-z]").extract(pa.array(["a"]))


def test_a_limit_names_its_row():
    nest = pegma.compile("S <- all:N  N <- '(' N? ')'", max_stack=4096)
    with pytest.raises(pegma.LimitError, match=r"^row 2: stack limit"):
        nest.extract(pa.chunked_array([["()"], [None, "(" * 100_000 + ")"]]))


def test_predicates():
    odd = pegma.compile("n:host::odd<[0-9a]>", predicates={"odd": lambda text: int(text) % 2})
    assert extracted(pa.array(["23", "4"]), odd).to_pylist() == [{"n": "3"}, None]
    with pytest.raises(ValueError, match="invalid literal"):
        odd.extract(pa.array(["a"]))


def test_no_arrow_package_is_needed():
    script = """
import sys
sys.modules.update(pyarrow=None, pandas=None, pyspark=None)
import pegma, polars
print(polars.Series(pegma.compile("n:[0-9]").extract(polars.Series(["a1"]))).to_list())
pegma.spark
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert run.stdout == "[{'n': '1'}]\n"
    assert "install pegma[spark]" in run.stderr
