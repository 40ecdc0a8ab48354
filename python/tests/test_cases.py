"""The case files that the library runs, through the package. Their README gives the format."""

import tomllib
from pathlib import Path

import pytest

import pegma

FILES = sorted((Path(__file__).parents[2] / "tests/cases").glob("*.toml"))
CASES = [
    pytest.param(case, id=f"{file.stem}: {case['name']}")
    for file in FILES
    for case in tomllib.loads(file.read_text(encoding="utf-8")).get("case", [])
    if "runs" in case or "rejected" in case
]


def outline(nodes, offset):
    def one(node):
        start, end = map(offset, node.span)
        children = f"({outline(node.children, offset)})" if node.children else ""
        return f"{node.rule}:{start}-{end}{children}"

    return " ".join(map(one, nodes))


def check_run(pattern, run, given):
    def offset(at):
        return len(given[:at].encode()) if isinstance(given, str) else at

    found = pattern.match(given)
    try:
        tree = pattern.recover(given, prefix=True)
        errors = tree.errors
    except pegma.ParseError as error:
        tree, errors = None, error.errors
    for key, wanted in run.items():
        match key:
            case "input":
                pass
            case "end":
                wanted = None if wanted is False else wanted
                assert (offset(found.end()) if found else None) == wanted
                assert (offset(tree.end) if tree and not errors else None) == wanted
            case "captures":
                spans = [span for n in range(pattern.groups) for span in found.spans(n + 1)]
                assert sorted([*map(offset, span)] for span in spans) == sorted(
                    span for _, *span in wanted
                )
                for name in pattern.groupindex:
                    assert [[name, *map(offset, span)] for span in found.spans(name)] == [
                        capture for capture in wanted if capture[0] == name
                    ]
            case "tree":
                assert outline(tree.roots, offset) == wanted
            case "error":
                assert offset(errors[0].offset) == wanted
            case "expected":
                assert errors[0].expected == sorted(wanted)
            case "labels":
                assert [[error.label or "", offset(error.offset)] for error in errors] == wanted
            case _:
                pytest.fail(f"unknown key {key}")


def test_the_files_were_found():
    assert len(CASES) > 100


@pytest.mark.parametrize("engine", ["auto", "interpreter"])
@pytest.mark.parametrize("case", CASES)
def test_case(case, engine):
    options = {"bytes": case.get("bytes", False), "engine": engine}
    if "rejected" in case:
        with pytest.raises(pegma.CompileError) as raised:
            pegma.compile(case["grammar"], **options)
        assert case["rejected"] in str(raised.value)
        return
    pattern = pegma.compile(case["grammar"], **options)
    for run in case["runs"]:
        text = run["input"]
        if not isinstance(text, str):
            text = "".join(piece * count for piece, count in text)
        check_run(pattern, run, text.encode())
        if not options["bytes"]:
            check_run(pattern, run, text)
