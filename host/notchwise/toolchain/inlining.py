"""Putting a flattened function's body in the place of its call."""

import ast
from collections.abc import Mapping

from notchwise.toolchain.syntax import assign, copied, is_call, load, names_in


class Inliner(ast.NodeTransformer):
    """Locals are named after the depth of inlining, so calls side by side share their places on the stack."""

    def __init__(self, functions: Mapping[str, ast.FunctionDef], depth: int = 1) -> None:
        self.functions = functions
        self.depth = depth

    def visit_Expr(self, node: ast.Expr | ast.Assign) -> ast.AST | list[ast.stmt]:
        call = node.value
        if not isinstance(call, ast.Call) or not is_call(call, set(self.functions)):
            return node
        result = ast.unparse(node.targets[0]) if isinstance(node, ast.Assign) else ""
        body = expanded(self.functions[ast.unparse(call.func)], call.args, result, self.depth)
        return list(Inliner(self.functions, self.depth + 1).visit(ast.Module(body, [])).body)

    visit_Assign = visit_Expr


def expanded(function: ast.FunctionDef, arguments: list[ast.expr], result: str, depth: int) -> list[ast.stmt]:
    """Statements that do what a call does, and leave its value in the variable `result`, if one is named."""
    if returns_from_a_loop(function):
        raise SyntaxError("a function that returns from within a loop cannot be inlined")
    function = copied(function)
    written = [n.id for n in ast.walk(function) if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)]
    names: dict[str, ast.expr] = {}
    body: list[ast.stmt] = []
    for parameter, argument in zip(function.args.args, arguments, strict=True):
        if parameter.arg not in written and (isinstance(argument, ast.Name) or not names_in(argument)):
            names[parameter.arg] = argument
        else:
            names[parameter.arg] = load(local := f"_{depth}_{len(body)}")
            body.append(assign(local, argument))
    for number, name in enumerate(dict.fromkeys(name for name in written if name not in names), len(body)):
        names[name] = load(f"_{depth}_{number}")
    return body + _without_returns(_Rename(names).visit(ast.Module(function.body, [])).body, result)


def returns_from_a_loop(function: ast.FunctionDef) -> bool:
    loops = [node for node in ast.walk(function) if isinstance(node, ast.While | ast.For)]
    return any(isinstance(part, ast.Return) for loop in loops for part in ast.walk(loop))


class _Rename(ast.NodeTransformer):
    def __init__(self, names: Mapping[str, ast.expr]) -> None:
        self.names = names

    def visit_Name(self, node: ast.Name) -> ast.expr:
        new = self.names.get(node.id, node)
        return ast.Name(new.id, node.ctx) if isinstance(new, ast.Name) else copied(new)


class _Leave(ast.NodeTransformer):
    def __init__(self, result: str) -> None:
        self.result = result

    def visit_Return(self, node: ast.Return) -> list[ast.stmt]:
        if self.result:
            return [assign(self.result, node.value or ast.Constant(None)), ast.Break()]
        calls = node.value and any(isinstance(part, ast.Call) for part in ast.walk(node.value))
        return [ast.Expr(node.value), ast.Break()] if node.value and calls else [ast.Break()]


def _without_returns(body: list[ast.stmt], result: str) -> list[ast.stmt]:
    """An early return becomes a break out of a loop that runs once."""
    if not isinstance(body[-1], ast.Return):
        body = [*body, ast.Return(None)]
    returns = sum(isinstance(part, ast.Return) for statement in body for part in ast.walk(statement))
    body = _Leave(result).visit(ast.Module(body, [])).body
    return [ast.While(ast.Constant(True), body, [])] if returns > 1 else body[:-1]
