"""What a tool needs of a tree: comments, tokens, edits, visitors, pickles and `match`."""

import copy
import mmap
import pickle

import lark
import parsimonious
import pytest

import pegma

GRAMMAR = r"""
%skip   <- [ \t\r\n] / Comment
File    <~ Let*
Let     <~ 'let' names:Name (',' names:Name)* '=' value:Expr ';'
Expr?   <~ NUMBER / Name / ItemList  %left(Add) '+'
ItemList <~ '[' Expr* ']'
Name    <- [a-zé]+
NUMBER  <- [0-9]+
Comment <- '#' [^\r\n]*
"""
LETS = pegma.compile(GRAMMAR, trivia=True)
TEXT = "#é\nlet é, b = #c\n 1 + [2 x []]; #d\n#e"


@pytest.mark.parametrize("given", [TEXT, TEXT.encode(), TEXT.replace("\n", "\r\n")])
def test_trivia_and_tokens_index_the_input(given):
    tree = LETS.parse(given)
    assert given[:0].join(token.text for token in tree.tokens()) == given
    assert all(given[slice(*it.span)] == it.text for it in tree.tokens() + tree.trivia())
    let = tree.root.children[0]
    assert let.leading() + let.dangling() + let.trailing() + tree.root.dangling() == tree.trivia()
    assert [(it.placement, it.line) for it in tree.trivia()] == [
        ("leading", 1),
        ("dangling", 2),
        ("trailing", 3),
        ("dangling", 4),
    ]
    assert [it.kind for it in let.field("value").tokens()[:3]] == ["text", "skipped", "text"]
    assert let.tokens()[2].node == let.field("names")


def test_a_token_never_splits_a_character():
    tree = pegma.compile("S <~ B*  B <- .", bytes=True).parse("é a")
    assert [(it.text, it.span) for it in tree.tokens()] == [
        ("é", (0, 1)),
        (" ", (1, 2)),
        ("a", (2, 3)),
    ]
    assert tree.edit().replace(tree.root.children[0], "x").apply() == "x a"


def test_tokens_call_the_predicates_as_the_parse_did():
    seen = []
    word = pegma.compile("<~ host::ok<[a-z]+>+", predicates={"ok": lambda it: not seen.append(it)})
    assert [token.text for token in word.parse("a b").tokens()] == ["a", " ", "b"]
    assert set(seen) == {"a", "b"}


def test_a_node_has_every_capture_and_its_own_field():
    let = LETS.parse(TEXT).root.children[0]
    assert (let.captures("names"), let.children[0].captures("names")) == (["é", "b"], [])
    assert [child.field_name for child in let.children] == ["names", "names", "value"]
    with pytest.raises(IndexError, match="names"):
        let.captures("nmes")


def test_edits_take_nodes_tokens_trivia_and_spans():
    tree = LETS.parse(TEXT)
    let = tree.root.children[0]
    edits = tree.edit().replace(let.field("names"), "ü").delete(let.dangling()[0])
    edits.insert_before(let.tokens()[0], "pub ").insert_after(let.field("value"), "!")
    assert edits.delete((1, 2)).apply() == "#\npub let ü, b = \n 1 + [2 x []]!; #d\n#e"
    with pytest.raises(pegma.EditError, match="2:5 overlaps"):
        tree.edit().delete(let).delete(let.field("names")).apply()
    other = LETS.parse("let x = 1; #other")
    for stray in [other.root, other.trivia()[0], (0, 999), (2, 1)]:
        with pytest.raises(pegma.EditError):
            tree.edit().delete(stray).apply()
    name = pickle.loads(pickle.dumps(let.field("names")))
    edits = tree.edit().replace(name, "a").replace(let.spans("names")[1], "c")
    assert edits.apply().startswith("#é\nlet a, c =")
    with pytest.raises(TypeError, match="must be a str"):
        tree.edit().replace(let, b"")
    assert LETS.parse(b"let x = 1;").edit().replace((8, 9), b"\xff").apply() == b"let x = \xff;"


class LikeLark:
    NUMBER = int
    item_list = tuple

    def name(self, items):
        return len(items[0])

    def add(self, items):
        return items[0] + sum(items[1][:2])

    def Let(self, node, children):
        return node.captures("names"), children[-1]


class LikeParsimonious:
    def visit_NUMBER(self, node, visited_children):
        return int(node.text)

    def generic_visit(self, node, visited_children):
        return visited_children or node.text


def test_transform_takes_an_object_with_methods():
    tree = LETS.parse(TEXT)
    assert tree.transform(LikeLark()) == (["é", "b"], 4)
    assert tree.transform(LikeLark(), Add=lambda node, children: children)[1] == [1, (2, 1, ())]
    sums = type("Sums", (), {"NUMBER": int, "add": sum})()
    assert LETS.parse("let x = 1 + 20;").transform(sums) == ["x", 21]
    assert tree.transform(LikeParsimonious()) == [["é", "b", [1, [2, "x", "[]"]]]]


def test_transform_takes_a_transformer_of_larks():
    @lark.v_args(inline=True)
    class Sums(lark.Transformer):
        def NUMBER(self, token):
            return int(token)

        def add(self, left, right):
            return left + right

    assert LETS.parse("let x = 1 + 20;").root.children[0].field("value").transform(Sums()) == 21
    assert LETS.parse("let x = 1;").transform(Sums()).children[0].data == "Let"


def test_a_base_class_of_lark_or_parsimonious_changes_nothing():
    class Strings(lark.Transformer):
        start = list

        def string(self, items):
            return items[0][1:-1] or lark.Discard

    grammar = (
        """start <~ (string / match)*  string <~ STRING  STRING <- '"' [a-z]* '"'  match <- '='"""
    )
    assert pegma.compile(grammar).parse('"hello" ""').transform(Strings()) == ["hello"]

    class Lengths(parsimonious.NodeVisitor):
        def visit_string(self, node, children):
            return len(children[0])

    assert pegma.compile(grammar).parse('"a" =').transform(Lengths()) == [3, "="]


def test_a_method_for_no_rule_is_an_error():
    tree = LETS.parse(TEXT)
    with pytest.raises(ValueError, match="visit_nmae"):
        tree.transform(type("Typo", (LikeLark,), {"visit_nmae": print})())
    for wrong in [LikeLark, object(), 3]:
        with pytest.raises(TypeError, match="expected"):
            tree.transform(wrong)


def test_an_exception_says_where_its_node_is():
    with pytest.raises(ZeroDivisionError) as raised:
        LETS.parse(TEXT).transform(ItemList=lambda node, children: 1 / len(children))
    assert raised.value.__notes__ == ["in the node ItemList at line 3, column 11"]


def test_trees_nodes_and_trivia_pickle_and_copy():
    tree = LETS.parse(TEXT)
    everything = (tree, list(tree.nodes()), tree.trivia(), tree.tokens())
    again, nodes, trivia, tokens = pickle.loads(pickle.dumps(everything))
    assert (str(again), again.string) == (str(tree), TEXT)
    assert (nodes, trivia, tokens) == (list(again.nodes()), again.trivia(), again.tokens())
    assert copy.deepcopy(everything) == everything
    assert copy.copy(tree.root) == tree.root


def test_a_tree_keeps_its_errors_and_its_end_in_a_pickle():
    items = pegma.compile("List <- (Item@Skip ';')*  Item <- [0-9]+  Skip <- [^;]+")
    with mmap.mmap(-1, 8) as buffer:
        buffer.write(b"1;x;rest")
        saved = pickle.dumps(items.recover(buffer, prefix=True))
    tree = pickle.loads(saved)
    assert (tree.end, tree.string, tree.errors[0].offset) == (4, b"1;x;rest", 2)


@pytest.mark.parametrize("given", ["é 1-2 3", memoryview("é 1-2 3".encode())])
def test_a_match_pickles_and_copies(given):
    found = pegma.compile("(n:[0-9] '-'?)+").search(given, 1, 6)
    for again in [pickle.loads(pickle.dumps(found)), copy.copy(found), copy.deepcopy(found)]:
        for ask in ["span", "groupdict", "groups"]:
            assert getattr(again, ask)() == getattr(found, ask)()
        assert (again.spans("n"), again.pos, again.endpos) == (found.spans("n"), 1, 6)
        assert (again.re, again.lastgroup) == (found.re, "n")


def test_a_node_works_in_a_match_statement():
    match LETS.parse("let x = 1 + y;").root.children[0].field("value"):
        case pegma.Node("Add", [pegma.Node("NUMBER", text=left), pegma.Node(field_name=right)]):
            assert (left, right) == ("1", "right")
        case other:
            pytest.fail(repr(other))
