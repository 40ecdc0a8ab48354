r"""Parsing expression grammars, compiled at run time and used as `re` is.

>>> date = compile(r"year:\d{4} '-' month:\d{2}")
>>> date.sub("$month/$year", "due 2026-12")
'due 12/2026'
"""

from ._errors import CompileError, Error, LimitError, ParseError, TemplateError
from ._pegma import (
    Extracted,
    Match,
    Node,
    Pattern,
    Tree,
    __version__,
    compile,
    compile_file,
    escape,
)

__all__ = [
    "CompileError",
    "Error",
    "Extracted",
    "LimitError",
    "Match",
    "Node",
    "ParseError",
    "Pattern",
    "TemplateError",
    "Tree",
    "__version__",
    "compile",
    "compile_file",
    "escape",
]
