"""Small functions for building and inspecting Python syntax trees."""

import ast

POINTERS = {"ptr8", "ptr16", "ptr32"}


def is_name(node: ast.AST | None, names: set[str]) -> bool:
    return isinstance(node, ast.Name) and node.id in names


def is_call(node: ast.AST | None, names: set[str]) -> bool:
    return isinstance(node, ast.Call) and is_name(node.func, names)


def has_decorator(function: ast.AST, name: str) -> bool:
    return isinstance(function, ast.FunctionDef) and any(ast.unparse(each) == name for each in function.decorator_list)


def is_viper(function: ast.AST) -> bool:
    return has_decorator(function, "micropython.viper")


def pointers_of(function: ast.FunctionDef) -> dict[str, str]:
    """The type of each parameter that is a pointer."""
    return {
        a.arg: ast.unparse(a.annotation) for a in function.args.args if a.annotation and is_name(a.annotation, POINTERS)
    }


def names_in(*nodes: ast.AST) -> list[str]:
    return [each.id for node in nodes for each in ast.walk(node) if isinstance(each, ast.Name)]


def load(name: str) -> ast.Name:
    return ast.Name(name, ast.Load())


def assign(name: str, value: ast.expr) -> ast.Assign:
    return ast.Assign([ast.Name(name, ast.Store())], value, lineno=0)


def statements(source: str) -> list[ast.stmt]:
    return ast.parse(source).body
