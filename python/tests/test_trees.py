"""Trees, nodes, transforms and syntax errors."""

import json
import pickle
import subprocess
import sys
from html.parser import HTMLParser
from pathlib import Path

import pytest

import pegma

JSON = pegma.compile("json::document")
SUMS = pegma.compile("""
    Let    <~ 'let' name:Name '=' value:_sum (',' value:_sum)*
    _sum   <~ Number / Name  %left(Add) '+'  %left(Mul) '*'
    Number <- digits:[0-9]+
    Name   <- [a-zé😀]+
""")
TO_PYTHON = {
    "object": lambda _, members: dict(members),
    "array": lambda _, values: values,
    **dict.fromkeys(
        ["string", "number", "true", "false", "null"], lambda node, _: json.loads(node.text)
    ),
}


def test_nodes():
    text = "let é😀 =\n  1 + 20 * é, 3"
    tree = SUMS.parse(text)
    root, add = tree.root, tree.root.field("value")
    assert [child.rule for child in root.children] == ["Name", "Add", "Number"]
    assert (add.text, add.span, add.line, add.column) == ("1 + 20 * é", (11, 21), 2, 3)
    assert (add.field("left").group("digits"), add.field("right").rule) == ("1", "Mul")
    assert (root.group("name"), root.field("digits"), root.parent) == ("é😀", None, None)
    assert root.fields("value") == root.children[1:]
    assert {add.parent, *tree.roots} == {root} != {SUMS.parse(text).root}
    assert all(text[slice(*node.span)] == node.text for node in tree.nodes())
    assert [node.text for node in add.nodes("Number")] == ["1", "20"]
    assert (tree.node_at(20).text, tree.node_at(99), tree.end) == ("é", None, len(text))
    assert repr(add) == "<pegma.Node Add span=(11, 21), text='1 + 20 * é'>"


def test_an_outline_counts_as_the_input_does():
    assert str(SUMS.parse("let é = 1")) == "Let 0..9\n  Name 4..5 'é'\n  Number 8..9 '1'"


def test_a_node_outlives_its_tree_and_its_pattern():
    node = pegma.compile("A <- B  B <- .*").parse("".join(["é"] * 3)).root.children[0]
    assert (node.text, node.parent.rule) == ("ééé", "A")


def test_a_transform():
    functions = {"Add": lambda _, xs: xs[0] + xs[1], "Mul": lambda _, xs: xs[0] * xs[1]}
    tree = SUMS.parse("let x = 1 + 2 * 3")
    assert tree.transform(functions, Number=lambda node, _: int(node.text)) == ["x", 7]
    assert tree.root.field("value").transform() == ["1", ["2", "3"]]
    assert pegma.compile("_all <- N*  N <- .").parse("ab").transform() == ["a", "b"]
    assert pegma.compile("_all <- N*  N <- .").parse("").transform() is None


def test_json_to_values():
    text = (Path(__file__).parents[2] / "examples/sample.json").read_text(encoding="utf-8")
    assert JSON.parse(text).transform(TO_PYTHON) == json.loads(text)


def test_a_full_name_wins():
    functions = {"json::number": lambda *_: "full", "number": lambda *_: "short"}
    assert JSON.parse("1").transform(functions) == "full"


def test_mistakes_in_a_transform():
    tree = SUMS.parse("let x = 1")
    with pytest.raises(ValueError, match="no rule 'Numbr'; did you mean 'Number'"):
        tree.transform(Numbr=print)
    with pytest.raises(ValueError, match="'_sum' makes no nodes"):
        tree.transform(_sum=print)
    with pytest.raises(TypeError, match="'Name' is not callable"):
        tree.transform(Name=1)
    with pytest.raises(ZeroDivisionError):
        tree.transform(Number=lambda *_: 1 / 0)


DEEP = """
import threading, pegma

def main():
    depth = 200_000
    tree = pegma.compile("N <- '(' N? ')'").parse("(" * depth + ")" * depth)
    assert tree.transform(N=lambda _, children: 1 + sum(children)) == depth
    assert sum(1 for _ in tree.nodes()) == len(str(tree).splitlines()) == depth
    assert len(tree._repr_html_()) < 100_000
    root = node = tree.root
    while node.children:
        node = node.children[0]
    assert node.parent.span == (depth - 2, depth + 2)
    del node, tree, root
    print("done")

threading.stack_size(128 << 10)
threading.Thread(target=main).start()
"""


def test_nothing_recurses_on_a_deep_tree():
    run = subprocess.run([sys.executable, "-c", DEEP], capture_output=True, text=True)
    assert (run.returncode, run.stdout, run.stderr) == (0, "done\n", "")


def test_a_syntax_error():
    with pytest.raises(pegma.ParseError) as raised:
        JSON.parse('[\n"é😀" 2]')
    error = raised.value
    assert (error.line, error.column, error.offset, error.span) == (2, 6, 7, (7, 8))
    assert (error.expected, error.found) == (["','", "']'"], "'2'")
    assert str(error).startswith("error: expected ',' or ']'\n --> <input>:2:6")
    assert [each.message for each in error.errors] == ["expected ',' or ']'"]


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ("\ufeff[]", "byte-order mark"),
        ("[]".encode("utf-8-sig"), "byte-order mark"),
        ("[]".encode("utf-16"), "UTF-16"),
        ("[]".encode("utf-16-be"), "UTF-16"),
    ],
)
def test_an_error_names_an_encoding_as_its_cause(given, cause):
    with pytest.raises(pegma.ParseError, match=cause):
        JSON.parse(given)


def test_recovery():
    items = pegma.compile("List <- Item (',' Item)*  Item <- [0-9]@Digit  Digit <- [^,]*")
    tree = items.recover("1,é,3,x")
    assert [(error.label, error.offset) for error in tree.errors] == [("Digit", 2), ("Digit", 6)]
    assert len(tree.root.children) == 4
    with pytest.raises(pegma.ParseError, match="and 80 more") as raised:
        items.parse("x," * 100 + "1")
    assert len(raised.value.errors) == 100


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.open, self.tags, self.text = [], [], ""
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.open.append(tag)
        self.tags.append(tag)

    def handle_endtag(self, tag):
        assert self.open.pop() == tag

    def handle_data(self, data):
        self.text += data


def test_a_notebook_shows_text_as_text():
    page = Page(JSON.parse('["<img src=x>&amp;"]')._repr_html_())
    assert (page.open, page.tags.count("details"), "img" in page.tags) == ([], 4, False)
    assert "<img src=x>&amp;" in page.text


def test_a_notebook_shows_part_of_a_large_tree():
    page = Page(JSON.parse(json.dumps([[0] * 1000] * 1000)).root._repr_html_())
    assert (page.open, len(page.tags) < 12_000, "and 900 more" in page.text) == ([], True, True)


SHORT_OF_MEMORY = """
import resource, pegma
pattern = pegma.compile("S <- (x:N)*  N <- .")
found, (_, hard) = pattern.match("a" * 200_000), resource.getrlimit(resource.RLIMIT_AS)
refusals = 0
for room in (1, 4, 12):
    tree = pattern.parse(found.string)
    leaf, size = next(tree.nodes("N")), int(open("/proc/self/statm").read().split()[0])
    resource.setrlimit(resource.RLIMIT_AS, (size * resource.getpagesize() + (room << 20), hard))
    assert tree.node_at(0) == leaf and leaf.parent == tree.root
    lists = (lambda: tree.root.children, lambda: found.spans("x"))
    long, text = "${x|join:" + "-" * 99 + "}", found.string
    texts = (lambda: pattern.sub(long, text), lambda: pattern.match(text))
    for work in (*lists, *texts, tree.transform, tree.__str__):
        try:
            work()
        except (pegma.LimitError, MemoryError):
            refusals += 1
    resource.setrlimit(resource.RLIMIT_AS, (hard, hard))
assert refusals
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on the address space")
def test_a_shortage_of_memory_is_an_exception():
    subprocess.run([sys.executable, "-c", SHORT_OF_MEMORY], check=True)


def rules_of(pattern, text):
    return [node.rule for node in pattern.parse(text).nodes()]


def test_chosen_nodes():
    text, grammar = '[1, {"a": [22]}]', "json::document"
    for names in ["number", ["number"], {"json::number"}, iter(["number"])]:
        assert rules_of(pegma.compile(grammar, keep=names), text) == ["json::number"] * 2
    assert rules_of(pegma.compile(grammar, keep=[]), text) == []
    outline = pegma.compile(grammar, hide=["document", "value"], leaf=["object"])
    for pattern in [outline, pickle.loads(pickle.dumps(outline))]:
        assert rules_of(pattern, text) == ["json::array", "json::number", "json::object"]
    with pytest.raises(pegma.CompileError, match="no rule or row `nmber`"):
        pegma.compile(grammar, keep=["nmber"])
    with pytest.raises(TypeError, match="'leaf' takes the names of rules"):
        pegma.compile(grammar, leaf=True)
