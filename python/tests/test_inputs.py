"""What can be matched, and what matching does to other threads."""

import array
import ctypes
import mmap
import sys
import threading
import tracemalloc

import pyarrow as pa
import pytest

import pegma

NUMBER = pegma.compile("n:[0-9]+")


@pytest.mark.parametrize(
    "wrap",
    [
        bytes,
        bytearray,
        memoryview,
        lambda data: memoryview(b"9" + data)[1:],
        lambda data: array.array("H", data),
        lambda data: (ctypes.c_char * len(data)).from_buffer_copy(data),
        lambda data: ctypes.c_uint32.from_buffer_copy(data),
        pa.py_buffer,
    ],
)
def test_any_buffer(wrap):
    data = wrap(b"a12b")
    found = NUMBER.search(data)
    assert (found["n"], found.span(), found.string is data) == (b"12", (1, 3), True)
    assert (NUMBER.sub(b"<$n>", data), NUMBER.split(data)) == (b"a<12>b", [b"a", b"12", b"b"])


def test_a_buffer_is_borrowed():
    data = bytearray(b"1" * 10_000_000)
    tracemalloc.start()
    tree = pegma.compile("N <- Digit [0-9]*  Digit <- [0-9]").parse(data)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    data[0:1] = b"7"
    assert (tree.root.children[0].text, peak < 100_000) == (b"7", True)
    with pytest.raises(BufferError):
        data.clear()
    del tree
    data.clear()


def test_matches_let_go_of_a_buffer(tmp_path):
    (tmp_path / "file").write_bytes(b"1 22")
    with open(tmp_path / "file", "rb") as file:
        mapped = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    matches = NUMBER.finditer(mapped)
    found = list(matches)
    assert [each.group() for each in found] == [b"1", b"22"]
    mapped.close()
    assert found[1].span() == (2, 4)
    with pytest.raises(ValueError, match="closed"):
        found[1].group()


def test_a_match_in_a_buffer_that_has_shrunk():
    data = bytearray(b"a123")
    found = NUMBER.search(data)
    del data[2:]
    assert found.group() == b"1"
    data.clear()
    assert found.group() == b""


def test_what_is_no_input():
    with pytest.raises(TypeError, match="str or a bytes-like object, not 'NoneType'"):
        NUMBER.match(None)
    with pytest.raises(BufferError, match="not contiguous"):
        NUMBER.match(memoryview(b"1234")[::2])


@pytest.mark.parametrize(
    "use",
    [
        NUMBER.match,
        NUMBER.finditer,
        NUMBER.parse,
        pegma.compile,
        lambda text: NUMBER.sub(text, "1"),
        lambda text: NUMBER.sub(lambda _: text, "1"),
    ],
)
def test_a_lone_surrogate(use):
    with pytest.raises(UnicodeEncodeError, match="position 1: a lone surrogate"):
        use("é\udc80")


def test_a_subclass_of_str_cannot_mislead():
    class Liar(str):
        def __len__(self):
            return 3

    assert NUMBER.search(Liar("é1")).span() == (1, 2)


def test_a_pattern_for_bytes_splits_no_character_of_a_str():
    byte = pegma.compile("B <- b:.", bytes=True)
    assert [(it["b"], it.span()) for it in byte.finditer("aé😀")] == [
        ("a", (0, 1)),
        ("é", (1, 2)),
        ("😀", (2, 3)),
    ]
    assert byte.sub("<$b>", "é😀") == "<é><😀>"
    assert byte.split("éa") == ["", "é", "", "a", ""]
    assert byte.parse("é", prefix=True).root.text == "é"
    assert pegma.compile("''", bytes=True).sub("-", "é") == "-é-"
    split = pegma.compile("host::ok<.>", bytes=True, predicates={"ok": bool})
    with pytest.raises(UnicodeDecodeError):
        split.match("é")


LARGE = "[" + "[1, 2.5, true], " * 500_000 + "0]"
JSON = pegma.compile("json::document")
ABSENT = pegma.compile("x:([0-9]+ [a-z] [0-9])")
ROWS = pa.array([LARGE] * 2)


@pytest.mark.parametrize(
    "work",
    [
        lambda: JSON.match(LARGE),
        lambda: JSON.fullmatch(LARGE),
        lambda: JSON.parse(LARGE),
        lambda: ABSENT.search(LARGE),
        lambda: list(ABSENT.finditer(LARGE)),
        lambda: ABSENT.sub("", LARGE),
        lambda: ABSENT.split(LARGE),
        lambda: ABSENT.extract(ROWS),
    ],
)
def test_other_threads_run_during_a_large_input(work):
    """With so long an interval, a thread runs only if this one gives the GIL away."""
    may_run, ran = threading.Event(), []
    other = threading.Thread(target=lambda: ran.append(may_run.wait()))
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        other.start()
        may_run.set()
        for _ in range(200):
            if not ran:
                work()
        assert ran
    finally:
        sys.setswitchinterval(interval)
        other.join()


def test_threads_share_a_pattern_and_a_tree():
    tree, seen = JSON.parse('["é", ' * 5000 + "0" + "]" * 5000), []

    def read():
        seen.append(([node.span for node in tree.nodes("string")], JSON.match(LARGE).end()))

    threads = [threading.Thread(target=read) for _ in range(4)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert seen == [([(6 * n + 1, 6 * n + 4) for n in range(5000)], len(LARGE))] * 4
