"""The methods of a visitor or a transformer, as the functions that `Tree.transform` calls."""

import inspect
import re
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeAlias

if TYPE_CHECKING:
    from ._pegma import Node

Function: TypeAlias = "Callable[[Node[Any], list[Any]], object]"
Method: TypeAlias = Callable[..., object]

VISIT = "visit_"


def functions_of(visitor: object, rules: list[str], leaves: list[str]) -> dict[str, Function]:
    """By rule. The nodes of `leaves` can have no children."""
    if isinstance(visitor, type):
        raise TypeError(f"expected an instance of {visitor.__name__}, not the class")
    functions, childless = {}, set(leaves)
    unused = {name for name in dir(visitor) if name.startswith(VISIT) and _method(visitor, name)}
    for rule in rules:
        names = [prefix + name for name in _spellings(rule) for prefix in (VISIT, "")]
        unused -= set(names)
        for name in [*names, "generic_visit", "__default__"]:
            if method := _method(visitor, name):
                functions[rule] = _adapted(method, name, rule in childless)
                break
    if unused:
        raise ValueError(f"the method '{min(unused)}' is named after no rule that makes nodes")
    if not functions:
        kind = type(visitor).__name__
        raise TypeError(f"expected a mapping, or an object with a method for a rule, not '{kind}'")
    return functions


def _spellings(rule: str) -> list[str]:
    """The most exact comes first. A `_` after a name sets it apart from a keyword."""
    names = [rule.replace("::", "_"), rule.rpartition("::")[2]]
    names += [re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "_", name).lower() for name in names]
    return [name + end for name in names for end in ("", "_")]


def _method(visitor: object, name: str) -> Method | None:
    found = getattr(visitor, name, None)
    return found if callable(found) else None


def _takes_two(method: Method) -> bool:
    try:
        inspect.signature(method).bind(None, None)
    except (TypeError, ValueError):
        return False
    return True


def _adapted(method: Method, name: str, is_leaf: bool) -> Function:
    """`method` as it is if it takes a node, and otherwise called as Lark would call it."""
    # Lark's `v_args` sets this.
    wrapper = getattr(method, "visit_wrapper", None)
    if name != "__default__" and not wrapper and _takes_two(method):
        return method
    if is_leaf and name.isupper():
        return lambda node, _: method(node.text)

    def call(node: "Node[Any]", children: list[Any]) -> object:
        items = [node.text] if is_leaf else children
        if wrapper:
            return wrapper(method, node.rule, items, node)
        return method(node.rule, items, node) if name == "__default__" else method(items)

    return call
