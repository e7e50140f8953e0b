"""The docstrings of a class's fields, which Python does not keep."""

import ast
import inspect
import sys
from functools import cache
from itertools import pairwise


def field_docstrings(cls: type) -> dict[str, str]:
    """Those of its bases too."""
    found: dict[str, str] = {}
    for base in reversed(cls.__mro__):
        found |= _docstrings_by_class(base.__module__).get(base.__name__, {})
    return found


@cache
def _docstrings_by_class(module: str) -> dict[str, dict[str, str]]:
    try:
        source = inspect.getsource(sys.modules[module]) if module.startswith("renderer.") else ""
    except OSError:
        return {}
    return {node.name: _docstrings(node) for node in ast.parse(source).body if isinstance(node, ast.ClassDef)}


def _docstrings(cls: ast.ClassDef) -> dict[str, str]:
    found = {}
    for statements in pairwise(cls.body):
        match statements:
            case ast.AnnAssign(target=ast.Name(id=name)), ast.Expr(value=ast.Constant(value=str(text))):
                found[name] = inspect.cleandoc(text)
    return found
