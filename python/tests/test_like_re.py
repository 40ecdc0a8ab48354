"""Each method against `re`, on patterns that mean the same in both."""

import random
import re

import pytest

import pegma

PAIRS = [
    (r"(?P<word>[a-zé😀]+)(?:=(?P<number>[0-9]+))?", "word:[a-zé😀]+ ('=' number:[0-9]+)?"),
    (r"a*", "'a'*"),
    (r"", "''"),
    (r"(a)|(é)|(😀)", "{'a'} / {'é'} / {'😀'}"),
    (r"(?:([0-9])|b)+", "({[0-9]} / 'b')+"),
    (r"[^a]\Z", "[^a] !."),
    (r"\Aa", "^ 'a'"),
]
REGEXES = [
    r"a|ab|abb",
    r"(a*?)(b*?)1?",
    r"(?P<x>é+?)(?P<y>é|😀)",
    r"(?x) a+? # lazy",
    r"\ba\b",
    r"^|[ab]+",
    r"(?P<x>a())|(?P<y>b)()|(?P<z>1??)",
    r"(?P<x>(a)|b)+?(1)?",
]


def texts():
    rng = random.Random(1)
    lengths = [*range(8)] * 25 + [100, 255, 256, 257, 600, 3000] * 3
    return ["".join(rng.choices("aaabb1=é😀 ", k=length)) for length in lengths]


def facts(found):
    if found is None:
        return None
    groups = range(found.re.groups + 1)
    spans = [(found.span(n), found.start(n), found.end(n), found[n]) for n in groups]
    places = found.lastindex, found.lastgroup, found.pos, found.endpos
    return spans, places, found.group(), found.groups(), found.groups("-"), found.groupdict("-")


def windows(text, rng):
    yield ()
    for _ in range(4):
        pos = rng.randint(-1, len(text) + 1)
        yield (pos,)
        yield (pos, rng.randint(max(pos, 0), len(text) + 2))


def compare_one_match(theirs, ours, text, rng):
    for window in windows(text, rng):
        for method in ("match", "fullmatch", "search"):
            wanted, found = (getattr(it, method)(text, *window) for it in (theirs, ours))
            assert facts(found) == facts(wanted), (method, text, window)


def compare_all_matches(theirs, ours, text, rng):
    def mark(found):
        return text[:0].join([found.group()] * (found.start() % 3))

    for window in windows(text, rng):
        wanted, found = ([*map(facts, it.finditer(text, *window))] for it in (theirs, ours))
        assert found == wanted, (text, window)
        assert ours.findall(text, *window) == theirs.findall(text, *window)
    templates = (r"<\g<0>>", "<$0>") if isinstance(text, str) else (rb"<\g<0>>", b"<$0>")
    for count in (0, 1, 2, -1):
        assert ours.split(text, count) == theirs.split(text, count)
        assert ours.subn(mark, text, count) == theirs.subn(mark, text, count)
        assert ours.subn(templates[1], text, count) == theirs.subn(templates[0], text, count)


@pytest.mark.parametrize(("regex", "grammar"), PAIRS)
def test_on_str(regex, grammar):
    theirs, ours, rng = re.compile(regex), pegma.compile(grammar), random.Random(2)
    assert (ours.groups, ours.groupindex) == (theirs.groups, theirs.groupindex)
    for text in texts():
        compare_one_match(theirs, ours, text, rng)
        compare_all_matches(theirs, ours, text, rng)


@pytest.mark.parametrize(("regex", "grammar"), [pair for pair in PAIRS if pair[0].isascii()])
def test_on_bytes(regex, grammar):
    theirs, ours = re.compile(regex.encode()), pegma.compile(grammar, bytes=True)
    rng = random.Random(3)
    for text in texts():
        compare_one_match(theirs, ours, text.encode(), rng)
        compare_all_matches(theirs, ours, text.encode(), rng)


@pytest.mark.parametrize("dialect", ["regex", "pcre"])
@pytest.mark.parametrize("regex", REGEXES)
def test_a_regex_backtracks_as_in_re(regex, dialect):
    theirs, ours, rng = re.compile(regex), pegma.compile(regex, dialect=dialect), random.Random(4)
    for text in texts()[::3]:
        compare_one_match(theirs, ours, text, rng)
        compare_all_matches(theirs, ours, text, rng)


def test_what_only_pcre_has():
    found = pegma.compile(r"(?<=(é))a\K(?=(b+))b", dialect="pcre").search("éabb")
    assert (found.span(), found.groups(), found.lastindex) == ((2, 3), ("é", "bb"), 2)


def test_expand():
    pattern = pegma.compile("key:[a-zé]+ '=' (n:[0-9] ','?)* {'!'}?")
    for text in ("é=1,2", b"e=1!"):
        template = "${key|upper}: ${n|join:+}$3 $$ $0"
        assert pattern.match(text).expand(template) == pattern.sub(template, text)
    with pytest.raises(pegma.TemplateError, match="no capture `kye`"):
        pattern.match("a=").expand("$kye")


def test_a_reversed_window_holds_nothing():
    empty = pegma.compile("''")
    assert [empty.match("abc", 2, 1), empty.search("abc", 2, 1)] == [None, None]
    assert empty.findall("abc", 2, 1) == []


def test_a_loop_over_the_tokens_of_several_texts():
    token = pegma.compile("word:[a-zé]+ / space:' '+")
    pairs = [(f"{'é' * n} b " * 500, []) for n in range(1, 12)]
    for _ in range(2000):
        for text, seen in pairs:
            seen.append(token.match(text, seen[-1].end() if seen else 0))
    for text, seen in pairs:
        assert "".join(found.group() for found in seen) == text
        assert [found.lastgroup for found in seen[-2:]] == ["word", "space"]


def test_groups():
    found = pegma.compile("list:(n:[0-9] (',' n:[0-9])*) end:'.'?").match("1,2,3")
    assert (found["n"], found.captures("n")) == ("3", ["1", "2", "3"])
    assert found.group("list", 2) == ("1,2,3", "1")
    assert found.spans("n") == [(0, 1), (2, 3), (4, 5)]
    assert repr(found) == "<pegma.Match span=(0, 5), match='1,2,3'>"
    for missing in ("lsit", 5, -1, 1.5):
        with pytest.raises(IndexError, match="there is no group"):
            found[missing]


def test_the_captures_of_a_bundled_grammar_are_groups():
    found = pegma.compile("log::logfmt_pair").search("so level=info")
    assert found.groupdict() == {"key": "level", "value": "info"}
    assert found.groups() == ("level", "info")
    line = pegma.compile("{[0-9]} log::combined")
    assert line.groupindex == {name: n + 2 for n, name in enumerate(line.columns[1:])}


def test_a_full_match_may_leave_what_the_grammar_skips():
    pair = pegma.compile("Pair <~ [0-9] ',' [0-9]")
    assert pair.fullmatch(" 1 , 2 ").group() == "1 , 2"
    assert pair.fullmatch("1,2,") is None


def test_templates():
    pair = pegma.compile("a:[a-z] b:[0-9]")
    assert pair.sub("$b${a}$$", "x1 é y2") == "1x$ é 2y$"
    assert pair.sub(b"\xff$b\xfe", b"x1 \x80") == b"\xff1\xfe \x80"
    with pytest.raises(pegma.TemplateError, match="c"):
        pair.sub("$c", "")
    assert pair.sub(r"\\1\n", "x1") == "\\1\n"
    for habit in (r"\1", r"\\\g<a>"):
        with pytest.raises(pegma.TemplateError, match=r"as `\$1` or `\$name`"):
            pair.sub(habit, "x1")
    with pytest.raises(TypeError, match="must be a str"):
        pair.sub(b"x", "x1")
    with pytest.raises(TypeError, match="not 'int'"):
        pair.sub(lambda _: 1, "x1")


def test_escape():
    text = "it's [é]\n\\"
    assert pegma.compile(pegma.escape(text)).fullmatch(text)
