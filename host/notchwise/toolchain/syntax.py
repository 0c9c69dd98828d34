"""Small functions for building and inspecting Python syntax trees."""

import ast
import pickle
from typing import TypeVar

Node = TypeVar("Node", bound=ast.AST)


def is_name(node: ast.AST | None, names: set[str]) -> bool:
    return isinstance(node, ast.Name) and node.id in names


def is_call(node: ast.AST | None, names: set[str]) -> bool:
    return isinstance(node, ast.Call) and is_name(node.func, names)


def dotted(node: ast.AST) -> str:
    """The text of `name` or `module.name`, and else nothing."""
    if isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name):
        return f"{node.value.id}.{node.attr}"
    return node.id if isinstance(node, ast.Name) else ""


def has_decorator(function: ast.AST, name: str) -> bool:
    return isinstance(function, ast.FunctionDef) and any(dotted(each) == name for each in function.decorator_list)


def is_viper(function: ast.AST) -> bool:
    return has_decorator(function, "micropython.viper") or has_decorator(function, "inline")


def names_in(*nodes: ast.AST) -> list[str]:
    return [each.id for node in nodes for each in ast.walk(node) if isinstance(each, ast.Name)]


def load(name: str) -> ast.Name:
    return ast.Name(name, ast.Load())


def assign(name: str, value: ast.expr) -> ast.Assign:
    return ast.Assign([ast.Name(name, ast.Store())], value, lineno=0)


def statements(source: str) -> list[ast.stmt]:
    return ast.parse(source).body


def make_plain(function: ast.FunctionDef) -> None:
    """Take away the viper decorators and the annotations."""
    function.decorator_list = [] if is_viper(function) else function.decorator_list
    function.returns = None
    for argument in function.args.args:
        argument.annotation = None


def copied(node: Node) -> Node:
    """A deep copy. Pickle makes it several times faster than `copy.deepcopy`."""
    twin: Node = pickle.loads(pickle.dumps(node))
    return twin
