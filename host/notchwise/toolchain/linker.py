"""Joins all modules into one, and applies the passes that make calls and `min` and `max` cheap."""

import ast
from collections import Counter
from collections.abc import Mapping

from notchwise.toolchain.calls import Frame
from notchwise.toolchain.flatten import Flatten
from notchwise.toolchain.inlining import Inliner
from notchwise.toolchain.syntax import has_decorator, is_viper, make_plain, names_in


def link(modules: Mapping[str, ast.Module], entries: set[str], viper: bool = True) -> ast.Module:
    """Each module must come after those that it imports. `entries` are the functions that outside code calls.

    Without `viper`, the result is plain Python, whose calls keep their arguments.
    """
    body = _joined(modules)
    vipers = {node.name: node for node in body if isinstance(node, ast.FunctionDef) and is_viper(node)}
    from_bytecode = entries | set(names_in(*(node for node in body if not is_viper(node))))
    for function in vipers.values():
        function.body = Flatten(set(vipers)).block(function.body[bool(ast.get_docstring(function)) :])
    inlined = _to_inline(vipers, from_bytecode)
    kept = {name: function for name, function in vipers.items() if name in from_bytecode or name not in inlined}
    for function in kept.values():
        function.decorator_list = function.decorator_list[:1]
        Inliner(inlined).visit(function)
    body = [node for node in body if not is_viper(node) or _defined(node) in kept]
    frame = Frame({name: function for name, function in kept.items() if name not in from_bytecode})
    for function in kept.values():
        (frame.rewrite if viper else make_plain)(function)
    return ast.fix_missing_locations(ast.Module(body + frame.definition() * viper, []))


def _to_inline(vipers: Mapping[str, ast.FunctionDef], from_bytecode: set[str]) -> dict[str, ast.FunctionDef]:
    """Those that are marked or have one caller, and those that bytecode calls too, which cannot use the frame."""
    calls = Counter(names_in(*vipers.values()))
    return {
        name: function
        for name, function in vipers.items()
        if name in from_bytecode
        or (calls[name] == 1 and not has_decorator(function, "apart"))
        or has_decorator(function, "inline")
    }


def _joined(modules: Mapping[str, ast.Module]) -> list[ast.stmt]:
    packages = {name.partition(".")[0] for name in modules}
    body = [
        node
        for tree in modules.values()
        for node in tree.body
        if not isinstance(node, ast.Expr)
        and not (isinstance(node, ast.ImportFrom) and str(node.module).partition(".")[0] in packages)
    ]
    twice = [name for name, count in Counter(map(_defined, body)).items() if name and count > 1]
    if twice:
        raise SyntaxError(f"two modules of the firmware define {twice[0]}")
    return list({_defined(node) or ast.unparse(node): node for node in body}.values())


def _defined(node: ast.stmt) -> str:
    if isinstance(node, ast.FunctionDef | ast.ClassDef):
        return node.name
    return ast.unparse(node.targets[0]) if isinstance(node, ast.Assign) else ""
