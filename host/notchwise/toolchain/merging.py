"""Putting a bytecode function or method that is called only once in the place of its call.

Beside its code, each function costs a board about 100 bytes of RAM, and each name about 20. A crash in a merged
function names its caller. The firmware that runs in process is not merged, so comparing it with the virtual board
tests this pass.
"""

import ast
from collections import Counter
from collections.abc import Iterator

from notchwise.toolchain.inlining import expanded, returns_from_a_loop
from notchwise.toolchain.syntax import assign, load

UNMOVED = ast.Lambda | ast.comprehension | ast.Import | ast.ImportFrom | ast.Try | ast.With | ast.Global | ast.Yield
"""A function that holds one of these stays as it is."""


def merged_rules(rules: list[ast.stmt], kept: set[str]) -> list[ast.stmt]:
    """A module's bytecode, with fewer functions and names. `kept` are names that must stay, as others use them."""
    nodes = [node for statement in rules for node in ast.walk(statement)]
    classes = [node for node in rules if isinstance(node, ast.ClassDef)]
    _number_private_attributes(classes)
    uses = Counter(map(_called_as, nodes))
    functions = {node.name: node for node in rules if isinstance(node, ast.FunctionDef)}
    methods = [node for each in classes for node in each.body if isinstance(node, ast.FunctionDef)]
    defined = Counter(node.name for node in methods)
    named = functions | {"." + node.name: node for node in methods if defined[node.name] == 1}
    once = {name: node for name, node in named.items() if uses[name] == 1 and name not in kept and _can_move(node)}
    merged = set[ast.stmt]()
    for function in _callers_first([*functions.values(), *methods], once):
        if function not in merged:
            _Merger(once, merged, _locals_of(function)).generic_visit(function)
    for each in classes:
        each.body = [node for node in each.body if node not in merged] or [ast.Pass()]
    keywords = {node.arg for node in nodes if isinstance(node, ast.keyword)}
    for function in (*functions.values(), *methods):
        _number_parameters(function, keywords)
    return [node for node in rules if node not in merged]


def names_used(body: list[ast.stmt]) -> set[str]:
    """Names, and attributes with a dot before them."""
    return {_called_as(node) for statement in body for node in ast.walk(statement)}


def _called_as(node: ast.AST) -> str:
    return node.id if isinstance(node, ast.Name) else "." + node.attr if isinstance(node, ast.Attribute) else ""


def _can_move(function: ast.FunctionDef) -> bool:
    odd = function.decorator_list or function.args.defaults or function.args.vararg or function.name.startswith("__")
    return not (odd or returns_from_a_loop(function) or any(isinstance(each, UNMOVED) for each in ast.walk(function)))


def _callers_first(functions: list[ast.FunctionDef], once: dict[str, ast.FunctionDef]) -> Iterator[ast.FunctionDef]:
    """So a function is copied as it was written, and one that could not be merged is worked on afterwards."""
    queue = [each for each in functions if each not in once.values()]
    for function in queue:
        queue += [once[name] for name in sorted(names_used(function.body)) if name in once]
    return iter(queue)


def _locals_of(function: ast.FunctionDef) -> set[str]:
    stored = {node.id for node in ast.walk(function) if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)}
    return stored | {node.arg for node in ast.walk(function) if isinstance(node, ast.arg)}


def _number_parameters(function: ast.FunctionDef, keywords: set[str | None]) -> None:
    """A board keeps the names of parameters, but not those of other local variables."""
    names = {each.arg: f"_p{number}" for number, each in enumerate(function.args.args) if each.arg not in keywords}
    for node in ast.walk(function):
        if isinstance(node, ast.arg):
            node.arg = names.get(node.arg, node.arg)
        elif isinstance(node, ast.Name):
            node.id = names.get(node.id, node.id)


def _number_private_attributes(classes: list[ast.ClassDef]) -> None:
    """Only a class and its heirs use these, so all classes can share the same few names."""
    numbered: dict[str, dict[str, str]] = {}
    for each in classes:
        names = {old: new for base in each.bases for old, new in numbered.get(ast.unparse(base), {}).items()}
        own = [node for node in ast.walk(each) if isinstance(node, ast.Attribute) and _called_as(node.value) == "self"]
        for node in own:
            if node.attr.startswith("_") and isinstance(node.ctx, ast.Store):
                names.setdefault(node.attr, f"_p{len(names)}")
        for node in own:
            node.attr = names.get(node.attr, node.attr)
        numbered[each.name] = names


class _Merger(ast.NodeTransformer):
    """A call is replaced only where its statement has read nothing before it that the call could change."""

    def __init__(self, once: dict[str, ast.FunctionDef], merged: set[ast.stmt], own: set[str], depth: int = 1) -> None:
        self.once = once
        self.merged = merged
        self.own = own
        self.depth = depth

    def visit_Expr(self, node: ast.Expr | ast.Assign | ast.Return | ast.If) -> list[ast.stmt]:
        self.generic_visit(node)
        first = self._first(node.test if isinstance(node, ast.If) else node.value)
        if first is None:
            return [node]
        result = f"_{self.depth}"
        _Replace(first, load(result)).visit(node)
        rest: list[ast.stmt] = [node]
        if isinstance(first, ast.BoolOp):
            going_on = load(result) if isinstance(first.op, ast.And) else ast.UnaryOp(ast.Not(), load(result))
            others = ast.BoolOp(first.op, first.values[1:]) if first.values[2:] else first.values[1]
            body = [assign(result, first.values[0]), ast.If(going_on, [assign(result, others)], [])]
        else:
            function = self.once[_called_as(first.func)]
            self.merged.add(function)
            if isinstance(node, ast.Expr) and isinstance(node.value, ast.Name):
                result, rest = "", []
            receiver = [first.func.value] if isinstance(first.func, ast.Attribute) else []
            body = expanded(function, receiver + first.args, result, self.depth)
        return [*_Merger(self.once, self.merged, self.own, self.depth + 1).visit(ast.Module(body, [])).body, *rest]

    visit_Assign = visit_Return = visit_If = visit_Expr

    def _first(self, node: ast.expr | None) -> ast.Call | ast.BoolOp | None:
        """The call to merge, or the `and` or `or` around it, if Python works that out before all but plain names."""
        match node:
            case ast.Call() if self._merges(node):
                return node
            case ast.BoolOp(_, values) if any(map(self._first, values)):
                return node
            case ast.Call(ast.Name(), parts) | ast.Tuple(parts):
                pass
            case ast.BinOp(left, _, right) | ast.Compare(left, _, [right, *_]) | ast.Subscript(left, right):
                parts = [left] if isinstance(node, ast.Compare) and node.ops[1:] else [left, right]
            case ast.UnaryOp(_, first) | ast.IfExp(first):
                parts = [first]
            case _:
                return None
        return self._first(next((part for part in parts if not isinstance(part, ast.Name | ast.Constant)), None))

    def _merges(self, call: ast.Call) -> bool:
        function = self.once.get(_called_as(call.func))
        if function is None or call.keywords or any(isinstance(each, ast.Starred) for each in call.args):
            return False
        return not self.own & (names_used(function.body) - _locals_of(function))


class _Replace(ast.NodeTransformer):
    def __init__(self, old: ast.expr, new: ast.expr) -> None:
        self.old = old
        self.new = new

    def visit(self, node: ast.AST) -> ast.AST:
        return self.new if node is self.old else self.generic_visit(node)
