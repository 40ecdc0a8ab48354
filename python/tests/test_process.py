"""Living in a process: the collector, signals, forks and the interpreter's end."""

import gc
import os
import subprocess
import sys
import weakref

import pytest

import pegma


class Text(str):
    pass


class Bytes(bytearray):
    pass


HOLDERS = {
    "match": lambda pattern, text: pattern.search(text, 1),
    "matches": lambda pattern, text: pattern.finditer(text),
    "tree": lambda pattern, text: pattern.parse(text),
    "node": lambda pattern, text: pattern.parse(text).root.children[0],
    "nodes": lambda pattern, text: pattern.parse(text).nodes(),
}


@pytest.mark.parametrize("hold", HOLDERS.values(), ids=HOLDERS.keys())
def test_cycles_are_freed(hold):
    class Lexer:
        def __init__(self):
            pattern = pegma.compile("S <- A*  A <- host::ok<.>", predicates={"ok": self.ok})
            self.held = hold(pattern, "abc")

        def ok(self, text):
            return True

    cycles = [Lexer(), Text("é" * 999), Bytes(b"abc")]
    for text in cycles[1:]:
        text.held = hold(pegma.compile("S <- A*  A <- ."), text)
    gc.collect()
    assert all(it.held for it in cycles)
    kept = [weakref.ref(it) for it in cycles]
    del cycles, text
    gc.collect()
    assert [ref() for ref in kept] == [None] * 3


def test_a_new_string_in_an_old_place_is_counted_anew():
    pattern = pegma.compile("'x'")
    for at in range(1, 600, 7):
        assert pattern.search("é" * at + "x" + "é" * (600 - at), 1).start() == at
        assert pattern.search("a" * at + "x" + "é" * 600, 1).start() == at


def run(script):
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=600)
    assert (done.returncode, done.stderr) == (0, b"")


ENDLESS = """
import os, pegma, signal, threading, time
grammar = "S <- 'a' S 'b' / [ab] S 'c' / 'a'"
endless = pegma.compile(grammar, memo="off", max_steps=1 << 60, engine="{engine}")
"""


@pytest.mark.skipif(os.name != "posix", reason="needs alarms and forks")
@pytest.mark.parametrize("engine", ["interpreter", "auto"])
def test_signals_and_forks_reach_work_that_never_ends(engine):
    run(
        ENDLESS.format(engine=engine)
        + """
signal.signal(signal.SIGALRM, signal.default_int_handler)
for text in ("a" * 99, "a" * 99 + " " * 99_999):
    for work in (endless.match, endless.parse, endless.findall, lambda text: endless.sub("", text)):
        signal.setitimer(signal.ITIMER_REAL, 0.02)
        try:
            work(text)
            raise AssertionError
        except KeyboardInterrupt:
            pass
import warnings; warnings.simplefilter("ignore")
threading.Thread(target=endless.match, args=(text,), daemon=True).start()
if not (child := os.fork()):
    os._exit(endless.match("a").end() - 1)
assert os.waitpid(child, 0)[1] == 0
"""
    )


@pytest.mark.parametrize(
    "work",
    [
        "pegma.compile('host::ok<.>', predicates={'ok': forever}).match('a')",
        "pegma.compile('.').sub(forever, 'a')",
        "pegma.compile('S <- .').parse('a').transform(S=forever)",
    ],
)
def test_the_interpreter_can_end_during_a_callback(work):
    run(f"""
import pegma, threading, time
inside = threading.Event()
def forever(*_):
    inside.set()
    while True:
        time.sleep(0.001)
class Slow:
    def __del__(self, sleep=time.sleep):
        sleep(0.05)
import sys; sys.slow = Slow()
threading.Thread(target=lambda: {work}, daemon=True).start()
inside.wait()
""")
