"""The viper build: all modules as one, with the hot path's short functions joined up."""

import ast
from collections import Counter
from collections.abc import Mapping

from notchwise.toolchain.branches import ShortTests
from notchwise.toolchain.calls import Frame
from notchwise.toolchain.flatten import Flatten
from notchwise.toolchain.inlining import Inliner
from notchwise.toolchain.syntax import has_decorator, is_viper, load, names_in


def link(modules: Mapping[str, ast.Module], wanted: set[str]) -> ast.Module:
    """Modules come each after those that it imports. Whatever the `wanted` names do not need is left out."""
    body = _needed(_joined(modules), wanted)
    vipers = {node.name: node for node in body if isinstance(node, ast.FunctionDef) and is_viper(node)}
    from_bytecode = wanted | set(names_in(*(node for node in body if not is_viper(node))))
    for function in vipers.values():
        function.body = Flatten(set(vipers)).block(function.body[bool(ast.get_docstring(function)) :])
    calls = Counter(names_in(*vipers.values()))
    inlined = {
        name: function
        for name, function in vipers.items()
        if name in from_bytecode or calls[name] == 1 or has_decorator(function, "inline")
    }
    kept = {name: function for name, function in vipers.items() if name in from_bytecode or name not in inlined}
    for function in kept.values():
        function.decorator_list = function.decorator_list[:1]
        Inliner(inlined).visit(function)
    frame = Frame({name: function for name, function in kept.items() if name not in from_bytecode})
    for function in kept.values():
        frame.rewrite(function)
        ShortTests().visit(function)
    body = [node for node in body if not is_viper(node) or _defined(node) in kept]
    return ast.fix_missing_locations(ast.Module(frame.definition() + body, []))


def _joined(modules: Mapping[str, ast.Module]) -> list[ast.stmt]:
    ours = {name.rpartition(".")[2] for name in modules}
    packages = {name.partition(".")[0] for name in modules}

    class Unqualify(ast.NodeTransformer):
        def __init__(self, imported: set[str]) -> None:
            self.imported = imported

        def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
            return load(node.attr) if ast.unparse(node.value) in self.imported else self.generic_visit(node)

    body: list[ast.stmt] = []
    for tree in modules.values():
        internal = [
            n for n in tree.body if isinstance(n, ast.ImportFrom) and str(n.module).partition(".")[0] in packages
        ]
        imported = {alias.name for node in internal if node.module in packages for alias in node.names} & ours
        body += [Unqualify(imported).visit(n) for n in tree.body if n not in internal and not isinstance(n, ast.Expr)]
    twice = [name for name, count in Counter(map(_defined, body)).items() if name and count > 1]
    if twice:
        raise SyntaxError(f"two modules of the firmware define {twice[0]}")
    return list({ast.unparse(node): node for node in body}.values())


def _needed(body: list[ast.stmt], wanted: set[str]) -> list[ast.stmt]:
    used = wanted | set(names_in(*(node for node in body if not _defined(node))))
    while True:
        kept = [node for node in body if not _defined(node) or _defined(node) in used]
        if used >= set(names_in(*kept)):
            return kept
        used |= set(names_in(*kept))


def _defined(node: ast.stmt) -> str:
    if isinstance(node, ast.FunctionDef | ast.ClassDef):
        return node.name
    return ast.unparse(node.targets[0]) if isinstance(node, ast.Assign) else ""
