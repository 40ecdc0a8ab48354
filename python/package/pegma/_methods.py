"""The methods of a visitor or a transformer, as the functions that `Tree.transform` calls."""

import inspect
import re
import sys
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
    functions, childless, exact = {}, set(leaves), set(rules)
    unused = {name for name in dir(visitor) if name.startswith(VISIT) and _method(visitor, name)}
    for rule in rules:
        spellings = [name for name in _spellings(rule) if name == rule or name not in exact]
        names = [prefix + name for name in spellings for prefix in (VISIT, "")]
        unused -= set(names)
        is_terminal = rule in childless and rule.rpartition("::")[2].isupper()
        default = "__default_token__" if is_terminal else "__default__"
        for name in [*names, "generic_visit", default]:
            if method := _method(visitor, name):
                takes_text = is_terminal and (name.isupper() or name == default)
                if not takes_text or getattr(visitor, "__visit_tokens__", True):
                    functions[rule] = _adapted(method, name, rule in childless, takes_text)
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
    """One that a library's base class brings, such as `match`, is for no rule."""
    found = getattr(visitor, name, None)
    library = str(getattr(found, "__module__", "")).partition(".")[0]
    is_inherited = library in ("lark", "parsimonious") and not name.startswith("__")
    return found if callable(found) and not is_inherited else None


def _needs_more_than_one(method: Method) -> bool:
    try:
        inspect.signature(method).bind(None)
    except TypeError:
        return True
    except ValueError:
        # A built-in such as `dict` has no signature.
        pass
    return False


def _adapted(method: Method, name: str, is_leaf: bool, takes_text: bool) -> Function:
    """`method` as it is if it takes a node, and otherwise called as Lark would call it."""
    # Lark's `v_args` sets this.
    wrapper = getattr(method, "visit_wrapper", None)
    takes_node = name.startswith(VISIT) or name == "generic_visit" or _needs_more_than_one(method)
    if takes_node and name != "__default__" and not wrapper:
        return method
    if takes_text:
        return lambda node, _: method(node.text)
    discard = getattr(sys.modules.get("lark"), "Discard", object())

    def call(node: "Node[Any]", children: list[Any]) -> object:
        items = [node.text] if is_leaf else [it for it in children if it is not discard]
        if wrapper:
            return wrapper(method, node.rule, items, node)
        return method(node.rule, items, node) if name == "__default__" else method(items)

    return call
