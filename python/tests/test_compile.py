"""Options, predicates, files, pickles and exceptions."""

import copy
import gc
import multiprocessing
import pickle
import sys
import weakref

import pytest

import pegma


def is_byte(digits):
    return int(digits) < 256


@pytest.mark.parametrize(
    ("text", "options", "given", "wanted"),
    [
        ("A <- 'a'  B <- 'b'", {"start": "B"}, "ab", "b"),
        ("[0-9]^2", {"dialect": "re"}, "123", "12"),
        ("a = { ASCII_DIGIT+ }", {"dialect": "pest", "start": "a"}, "x12", "12"),
        ("a = $[0-9]+ { return 1 }", {"dialect": "peggy"}, "x12", "12"),
        (r"\d+?", {"dialect": "regex"}, "12", "1"),
        (r"(.)\1", {"dialect": "pcre"}, "abb", "bb"),
        ("'é'", {"ignore_case": True}, "É", "É"),
        ("^b", {"dialect": "regex", "multi_line": True}, "a\nb", "b"),
        (".", {"bytes": True}, "é".encode(), b"\xc3"),
        ("lang::comment", {"language": "py"}, "x # y", "# y"),
        ("host::byte<[0-9]{3}>", {"predicates": {"byte": is_byte}}, "999 123", "123"),
        ('%import "d.peg" as d  S <- d::D+', {"files": {"d.peg": "D <- [0-9]"}}, "x12", "12"),
        ("'a'", {"engine": "interpreter", "memo": "packrat", "start": None}, "a", "a"),
    ],
)
def test_an_option_holds_in_a_pickle(text, options, given, wanted):
    pattern = pegma.compile(text, **options)
    again = pickle.loads(pickle.dumps(pattern))
    assert pattern.search(given).group() == again.search(given).group() == wanted
    assert (again, hash(again), again.pattern) == (pattern, hash(pattern), text)
    assert copy.deepcopy(pattern) is copy.copy(pattern) is pattern


def test_a_pattern_goes_to_another_process():
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert pool.map(pegma.compile("[0-9]+").findall, ["1 22", ""]) == [["1", "22"], []]
        with pytest.raises(pegma.ParseError) as raised:
            pool.apply(pegma.compile("'é' [0-9]").parse, ["éx"])
    assert (raised.value.offset, raised.value.expected) == (1, ["[0-9]"])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_pickle_takes_its_files_along(tmp_path, encoding):
    (tmp_path / "parts").mkdir()
    files = {
        "main.peg": '%import "parts/d.peg" as d\r\nS <- d::D+\r\n',
        "parts/d.peg": "D <- [0-9é]",
    }
    for name, text in files.items():
        (tmp_path / name).write_bytes(text.encode(encoding))
    pickled = pickle.dumps(pegma.compile_file(tmp_path / "main.peg"))
    for name in files:
        (tmp_path / name).unlink()
    assert pickle.loads(pickled).fullmatch("1é")
    with pytest.raises(FileNotFoundError, match=r"main\.peg"):
        pegma.compile_file(tmp_path / "main.peg")


def test_a_file_gives_its_dialect_and_its_name(tmp_path):
    (tmp_path / "g.pest").write_text("a = { b }")
    with pytest.raises(pegma.CompileError) as raised:
        pegma.compile_file(tmp_path / "g.pest", start="a")
    assert (raised.value.file, raised.value.column) == (str(tmp_path / "g.pest"), 7)


def test_a_mistake_in_a_grammar():
    with pytest.raises(pegma.CompileError, match="Number") as raised:
        pegma.compile("Sum <- Number\n  '+' Nubmer  Number <- [0-9]+")
    error = pickle.loads(pickle.dumps(raised.value))
    assert (error.line, error.column, "Nubmer" in error.message) == (2, 7, True)
    with pytest.raises(pegma.CompileError, match="`predicates=`"):
        pegma.compile("host::odd<.>")
    with pytest.raises(pegma.CompileError, match="use `compile_file` or `files=`"):
        pegma.compile('%import "x.peg" as x  S <- x::S')


@pytest.mark.parametrize(
    ("options", "kind", "message"),
    [
        ({"ignorecase": True}, TypeError, "did you mean 'ignore_case'"),
        ({"dialect": "perl"}, ValueError, "use one of peg, re,"),
        ({"language": "cobol"}, ValueError, "rust"),
        ({"predicates": {"odd": 1}}, TypeError, "'odd' is not callable"),
        ({"max_steps": "many"}, TypeError, "max_steps"),
        ({"start": "B"}, pegma.CompileError, "B"),
    ],
)
def test_a_wrong_option(options, kind, message):
    with pytest.raises(kind, match=message):
        pegma.compile("A <- 'a'", **options)


@pytest.mark.parametrize("method", ["match", "fullmatch", "search", "findall", "split", "parse"])
def test_a_limit_is_never_no_match(method):
    nest = pegma.compile("N <- '(' N? ')'", max_stack=4096)
    with pytest.raises(pegma.LimitError, match="raise it with `max_stack=`") as raised:
        getattr(nest, method)("(" * 100_000 + ")" * 100_000)
    assert (raised.value.limit, raised.value.value) == ("stack", 4096)


def test_an_iterator_gives_the_matches_before_a_limit():
    matches = pegma.compile("N <- '(' N? ')'", max_stack=4096).finditer(
        "()" * 3 + "(" * 9999 + ")" * 9999
    )
    assert [next(matches).start() for _ in range(3)] == [0, 2, 4]
    with pytest.raises(pegma.LimitError):
        next(matches)
    assert list(matches) == []


def test_a_predicate_gets_the_kind_of_text_that_was_given():
    seen, inner = [], pegma.compile("host::any<.>", predicates={"any": bool})

    def note(text):
        seen.append(text)
        return inner.match(b"x")

    pair = pegma.compile("host::note<.> host::note<.>", predicates={"note": note})
    assert pair.match("éa")
    assert pair.match(b"bc")
    assert set(seen) == {"é", "a", b"b", b"c"}


@pytest.mark.parametrize("engine", ["auto", "interpreter"])
@pytest.mark.parametrize("kind", [KeyError, KeyboardInterrupt, StopIteration])
def test_an_exception_in_a_predicate_reaches_the_caller(engine, kind, capfd):
    def check(text):
        if text == "7":
            raise kind(text)
        return True

    digits = pegma.compile("host::ok<[0-9]>+", predicates={"ok": check}, engine=engine)
    for use in (digits.match, digits.parse, digits.findall, lambda text: digits.sub("", text)):
        with pytest.raises(kind, match="7") as raised:
            use("1" * 100_000 + "7")
        assert raised.traceback[-1].name == "check"
    assert digits.fullmatch("12")
    assert capfd.readouterr().err == ""


def test_a_predicate_cannot_end_an_iterator_in_silence():
    pattern = pegma.compile("host::ok<.>", predicates={"ok": lambda _: next(iter([]))})
    with pytest.raises(RuntimeError, match="StopIteration"):
        list(pattern.finditer("a"))


def test_an_object_that_owns_a_pattern_with_its_own_method_is_collected():
    class Owner:
        def __init__(self):
            self.pattern = pegma.compile("host::ok<.>", predicates={"ok": self.accepts})
            self.found = self.pattern.match("a")

        def accepts(self, _):
            return True

    owner = weakref.ref(Owner())
    gc.collect()
    assert owner() is None


def test_a_pattern_shows_as_its_call_and_as_its_diagram():
    pattern = pegma.compile("Tag <- '<script>' Name  Name <- [a-z]+", ignore_case=True)
    assert eval(repr(pattern)) == pattern
    html = pattern._repr_html_()
    assert (html.count("<svg"), "<script" in html) == (2, False)


@pytest.mark.skipif(sys.platform == "win32", reason="needs symbolic links")
def test_a_pickle_follows_the_links_that_were_on_the_disk(tmp_path, monkeypatch):
    importer = "%import '../t.peg' as t  S <- t::T"
    (tmp_path / "real/g").mkdir(parents=True)
    (tmp_path / "link").symlink_to("real/g")
    (tmp_path / "real/g/m.peg").write_text(importer)
    (tmp_path / "real/t.peg").write_text("T <- 'real'")
    monkeypatch.chdir(tmp_path)
    files = {"link/m.peg": importer, "t.peg": "T <- 'given'"}
    assert pegma.compile_file("link/m.peg", files=files).fullmatch("given")

    pickled = pickle.dumps(pegma.compile_file("link/m.peg"))
    (tmp_path / "link").unlink()
    (tmp_path / "real/t.peg").unlink()
    assert pickle.loads(pickled).fullmatch("real")
