"""JSON, against Lark's LALR parser."""

import json
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import lark
from measuring import Job, documents, medians, report

import pegma

LARK_GRAMMAR = r"""
    ?value: object | array | string | number | true | false | null
    object: "{" (member ("," member)*)? "}"
    member: string ":" value
    array: "[" (value ("," value)*)? "]"
    string: STRING
    number: NUMBER
    true: "true"
    false: "false"
    null: "null"
    STRING: /"[^"\\\x00-\x1F]*(?:\\(?:["\\\/bfnrt]|u[0-9a-fA-F]{4})[^"\\\x00-\x1F]*)*"/
    NUMBER: /-?(?:0|[1-9][0-9]*)(?:\.[0-9]+)?(?:[eE][+-]?[0-9]+)?/
    %ignore /[ \t\n\r]+/
"""
# Its tree has a node for each `value` too.
JSON = pegma.compile("json::document")


def string(text: str) -> Any:
    return json.loads(text) if "\\" in text else text[1:-1]


def number(text: str) -> float:
    return int(text) if text.lstrip("-").isdigit() else float(text)


class ToPython(lark.Transformer[lark.Token, Any]):
    object = dict
    member = tuple
    array = list
    string = staticmethod(lambda tokens: string(tokens[0]))
    number = staticmethod(lambda tokens: number(tokens[0]))
    true = staticmethod(lambda _: True)
    false = staticmethod(lambda _: False)
    null = staticmethod(lambda _: None)


TO_PYTHON = {
    "object": lambda _, members: dict(members),
    "array": lambda _, values: values,
    "string": lambda node, _: string(node.text),
    "number": lambda node, _: number(node.text),
    "true": lambda *_: True,
    "false": lambda *_: False,
    "null": lambda *_: None,
}


def lalr(**options: Any) -> lark.Lark:
    return lark.Lark(LARK_GRAMMAR, start="value", parser="lalr", lexer="basic", **options)


def fresh(data: bytes, count: int) -> list[str]:
    """A `str` keeps its UTF-8 once it is asked for it, so each round gets one of its own."""
    return [data.decode() for _ in range(count)]


def tree(corpora: Path | None) -> None:
    parser = lalr()

    def compare(name: str, data: bytes) -> None:
        texts = fresh(data, 17)
        theirs = sum(1 for _ in parser.parse(texts.pop()).find_data("member"))
        assert theirs == sum(1 for _ in JSON.parse(texts.pop()).nodes("member"))
        # The texts are freed after the timing.
        each = iter(texts)
        times = medians(
            {
                "Lark": lambda: parser.parse(next(each)),
                "nodes": lambda: list(JSON.parse(next(each)).nodes()),
                "pegma": lambda: JSON.parse(next(each)),
            }
        )
        report(f"{name} to a tree", times["pegma"], "Lark", times["Lark"])
        report("the same, and an object for each node", times["nodes"], "Lark", times["Lark"])

    for name, data in documents(corpora).items():
        compare(name, data)


def transform(corpora: Path | None) -> None:
    parser = lalr(transformer=ToPython())

    def compare(name: str, data: bytes) -> None:
        each = iter(fresh(data, 17))
        jobs: dict[str, Job] = {
            "Lark": lambda: parser.parse(next(each)),
            "pegma": lambda: JSON.parse(next(each)).transform(TO_PYTHON),
        }
        assert jobs["Lark"]() == jobs["pegma"]() == json.loads(data)
        times = medians(jobs)
        report(f"{name} to values", times["pegma"], "Lark, inline", times["Lark"])

    for name, data in documents(corpora).items():
        compare(name, data)


def threads(corpora: Path | None) -> None:
    text = b"[" + b",".join([*documents(corpora).values()] * 2) + b"]"

    def compare(method: str) -> None:
        def parse(_: int) -> None:
            assert getattr(JSON, method)(text)

        with ThreadPoolExecutor(1) as one, ThreadPoolExecutor(2) as two:
            jobs: dict[str, Job] = {
                "one": lambda: list(one.map(parse, range(40))),
                "two": lambda: list(two.map(parse, range(40))),
            }
            times = medians(jobs, 7)
        case = f"`{method}` of {len(text) / 1e6:.0f} MB, 40 times, on two threads"
        report(case, times["two"], "one thread", times["one"])

    compare("fullmatch")
    compare("parse")
