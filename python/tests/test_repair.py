import pickle

import pytest

import pegma

LETS = "File <~ Let*  Let <~ 'let' name:Name '=' value:Name ';'  Name <- !('let' \\b) \\w+"


def applied(text, errors):
    for error in reversed(errors):
        (start, end), _, replacement, _ = error.repair
        text = text[:start] + replacement + text[end:]
    return text


@pytest.mark.parametrize("encode", [str, str.encode])
def test_offsets_index_the_input_that_was_given(encode):
    json, text = pegma.compile("json::document"), encode('["😀" 1, 2, ¿¿, 3, ["é"')
    tree = json.repair(text)
    assert [node.text for node in tree.nodes() if node.is_error] == [encode("¿¿")]
    assert len(tree.errors) == 3
    assert text[tree.errors[2].opened :] == encode('["é"')
    assert json.fullmatch(applied(text, tree.errors))
    assert text[:0].join(token.text for token in tree.tokens()) == text


def test_valid_input_has_the_tree_of_parse():
    lets = pegma.compile(LETS)
    tree = lets.repair("let a = b;")
    assert (str(tree), tree.errors) == (str(lets.parse("let a = b;")), ())


def test_a_missing_node_has_its_field_and_can_be_transformed():
    tree = pegma.compile(LETS).repair("let a = ;")
    assert tree.root.children[0].field("value").is_missing
    assert tree.transform({"%missing": lambda node, children: None}) == ["a", None]


def test_a_repaired_tree_and_its_errors_pickle():
    tree = pegma.compile(LETS, max_errors=1).repair("let a = b let c = d let e = f")
    copy = pickle.loads(pickle.dumps(tree))
    assert str(copy) == str(tree)
    assert [error.repair.past_limit for error in copy.errors] == [False, True]
    assert pickle.loads(pickle.dumps(tree.errors[0])).repair == tree.errors[0].repair


def test_an_error_of_parse_names_its_opening_and_no_repair():
    with pytest.raises(pegma.ParseError) as caught:
        pegma.compile("json::document").parse('["é", [1')
    assert (caught.value.opened, caught.value.repair) == (6, None)


def test_expected_at_counts_in_characters():
    expected = pegma.compile(LETS).expected_at("let é = b; le and more", 13)
    assert expected == pegma.Expected(11, ["'let'", "end of input"], ["let"], ["Let"])
