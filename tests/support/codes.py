"""The flags and reasons that the library can raise, found by reading it."""

import ast
import re
from functools import cache

from support.real_data import ROOT

PACKAGE = ROOT / "lib/yearclass"
RAISING = ("analyses", "models", "numerics", "pooling", "sources", "standardize", "database.py")
SHOWING = ("findings", "figures", "presentation", "tables", "settings")
# Which argument of each call is a code.
CALLS = {"Declined": 0, "exclude": 1, "report": 0}
HOLDERS = re.compile(r"(?i)(^|[._])(flags?|raised|dropped|problems|excluded|remarks|reason)$")


@cache
def codes():
    """Each code, with the files that raise it."""
    found = {}
    for path in PACKAGE.rglob("*.py"):
        steps = path.relative_to(PACKAGE).parts
        if steps[0] in RAISING and not (steps[0] == "analyses" and path.stem in SHOWING):
            for node in ast.walk(ast.parse(path.read_text())):
                for code in (code for value in _given(node) for code in _literals(value)):
                    found.setdefault(code, set()).add(path)
    return found


def _given(node):
    """The expressions that this node takes codes from."""
    match node:
        case ast.Call(func=ast.Attribute(value=owner, attr="add" | "append" | "update" | "extend")):
            yield from node.args if _holds(owner) else ()
        case ast.Call():
            place = CALLS.get(ast.unparse(node.func).rpartition(".")[2])
            yield from node.args[place : place + 1] if place is not None else ()
            yield from (it.value for it in node.keywords if it.arg == "flags")
        case ast.Assign() if any(map(_holds, node.targets)):
            yield node.value
        case ast.AugAssign() | ast.AnnAssign() if _holds(node.target):
            yield node.value
        case ast.Subscript() if _holds(node.value):
            yield node.slice
        case ast.Dict():
            pairs = zip(node.keys, node.values, strict=True)
            yield from (value for key, value in pairs if getattr(key, "value", "") == "flags")
        case ast.FunctionDef() if node.name.endswith("flags"):
            yield from (it.value for it in ast.walk(node) if isinstance(it, ast.Return | ast.Yield))
            yield from (it for it in ast.walk(node) if isinstance(it, ast.Dict))


def _holds(node):
    return bool(HOLDERS.search(ast.unparse(node)))


def _literals(node):
    match node:
        case ast.Constant(str() as text) if re.fullmatch(r"[a-z][a-z0-9_]+", text):
            yield text
        case ast.Dict():
            parts = node.keys
        case ast.List() | ast.Tuple() | ast.Set():
            parts = node.elts
        case ast.IfExp():
            parts = [node.body, node.orelse]
        case ast.BinOp():
            parts = [node.left, node.right]
        case ast.BoolOp():
            parts = node.values
        case ast.Starred():
            parts = [node.value]
        case ast.Call(func=ast.Attribute(attr="join")) | ast.Call(func=ast.Name()):
            parts = [it for it in node.args if not isinstance(it, ast.Constant)]
        case ast.Call(func=ast.Attribute(attr="items")):
            parts = [node.func.value]
        case ast.GeneratorExp() | ast.ListComp() | ast.SetComp():
            parts = [node.generators[0].iter]
        case _:
            return
    if not isinstance(node, ast.Constant):
        yield from (code for part in parts for code in _literals(part))
