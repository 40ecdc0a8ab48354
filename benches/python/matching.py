"""Single matches, against `re`."""

import re
import timeit
from functools import partial
from pathlib import Path

from measuring import medians, report

import pegma

DATE = (r"(?P<year>\d{4})-(?P<month>\d{2})", r"year:\d{4} '-' month:\d{2}")
SHORT = [
    ("`match`, two captures", DATE, "p.match('2026-12')"),
    ("`match`, no capture", ("[a-z]+", "[a-z]+"), "p.match('hello world')"),
    ("`match` that fails", DATE, "p.match('hello')"),
    ("`match` and a group", DATE, "p.match('2026-12')['year']"),
    ("`fullmatch`", DATE, "p.fullmatch('2026-12')"),
    ("`search`", DATE, "p.search('due 2026-12')"),
    ("`search` and `span`, beyond ASCII", DATE, "p.search('échéance 2026-12').span()"),
]
WORD = ("[^ ]+ ?", "[^ ]+ ' '?")
TOKENS = "at = 0\nwhile m := p.match(long, at): at = m.end()"
WORST = [
    ("`sub`, short", DATE, "p.sub('x', 'due 2026-12')", 100_000),
    ("`findall`, short", DATE, "p.findall('due 2026-12')", 100_000),
    ("`split`, short", (",", "','"), "p.split('a,b,c')", 100_000),
    ("`match` at each token of 1 MB beyond ASCII", WORD, TOKENS, 1),
    ("`finditer` and `span` on the same", WORD, "for m in p.finditer(long): m.span()", 1),
    ("`findall` on the same", WORD, "p.findall(long)", 1),
    ("one `match` at the start of a new such `str`", WORD, "p.match(long + 'x')", 20),
]


def compare(case: str, patterns: tuple[str, str], statement: str, calls: int) -> None:
    compiled = {"re": re.compile(patterns[0]), "pegma": pegma.compile(patterns[1])}
    long = "été à Paris " * 66_000
    timers = {
        name: timeit.Timer(statement, globals={"p": pattern, "long": long})
        for name, pattern in compiled.items()
    }
    times = medians({name: partial(it.timeit, calls) for name, it in timers.items()}, 11)
    report(case, times["pegma"], "`re`", times["re"], per=calls)


def short(_: Path | None) -> None:
    for case in SHORT:
        compare(*case, 200_000)


def worst(_: Path | None) -> None:
    for case in WORST:
        compare(*case)
