"""The first step of every build: from ordinary typed Python to what MicroPython accepts.

Constants are worked out and written in as literals, because MicroPython folds `const` only within one module. The
modules that declare things are run here on the host, so they may use floats, classes and anything else to arrive at
their constants. Imports and annotations that exist only for type checkers are removed. For plain bytecode, so are
the viper decorators.
"""

import ast
import builtins
from collections.abc import Mapping, Sequence
from functools import cache
from types import ModuleType
from typing import Any

from notchwise.toolchain.syntax import copied, dotted, is_call, is_name, is_viper, make_plain, names_in

FOR_TYPING_ONLY = {"typing", "collections.abc"}
DECLARING = ("shared.", "firmware.state")
_parsed = cache(ast.parse)
"""Its trees are shared between builds, so they are copied before any change."""


class Program:
    """Parsed modules by dotted name."""

    def __init__(self, sources: Mapping[str, str]) -> None:
        self.trees = {name: _parsed(source, name) for name, source in sources.items()}
        self._constants: dict[str, dict[str, Any]] = {}
        self._modules: dict[str, ModuleType] = {}

    def constants(self, module: str) -> dict[str, Any]:
        """The constants that a module can see, as `NAME` or as `other.NAME`."""
        if module not in self._constants:
            known = self._constants[module] = {}
            if module.startswith(DECLARING):
                known |= {k: v for k, v in vars(self._run(module)).items() if k.isupper() and _is_literal(v)}
            for node in self.trees[module].body:
                if isinstance(node, ast.ImportFrom):
                    known.update(self._imported(_origin_of(node, module), node))
                elif isinstance(node, ast.Assign) and is_call(node.value, {"const"}):
                    source = ast.unparse(_Substitute(known).visit(copied(node.value)))
                    known[ast.unparse(node.targets[0])] = eval(source, {"const": int})
        return self._constants[module]

    def lower(self, module: str, viper: bool) -> ast.Module:
        constants = self.constants(module)
        tree = copied(self.trees[module])
        tree.body = [n for n in tree.body if not (isinstance(n, ast.Assign) and dotted(n.targets[0]) in constants)]
        tree = _Substitute(constants).visit(_Strip(module, viper).visit(tree))
        used = names_in(tree)
        for node in tree.body:
            if isinstance(node, ast.Import | ast.ImportFrom):
                node.names = [alias for alias in node.names if (alias.asname or alias.name) in used]
            if isinstance(node, ast.ImportFrom):
                self._refuse_whole_modules(module, node, tree)
        body = [node for node in tree.body if not isinstance(node, ast.Import | ast.ImportFrom) or node.names]
        return ast.fix_missing_locations(ast.Module(body, []))

    def needed_by(self, module: str, viper: bool) -> dict[str, ast.Module]:
        """A module and all that it imports at its top, lowered, each after those that it imports."""
        lowered: dict[str, ast.Module] = {}

        def add(name: str) -> None:
            if name in self.trees and name not in lowered:
                tree = self.lower(name, viper)
                for node in tree.body:
                    if isinstance(node, ast.ImportFrom):
                        add(str(node.module))
                lowered[name] = tree

        add(module)
        return lowered

    def _refuse_whole_modules(self, module: str, node: ast.ImportFrom, tree: ast.Module) -> None:
        """`other.name` is for constants alone. Whatever is left of it is a slip, such as a misspelt word."""
        whole = {alias.asname or alias.name for alias in node.names if f"{node.module}.{alias.name}" in self.trees}
        for each in ast.walk(tree) if whole else ():
            if isinstance(each, ast.Attribute) and is_name(each.value, whole):
                raise SyntaxError(f"{module} uses {dotted(each)}, which is no constant")

    def _imported(self, origin: str, node: ast.ImportFrom) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for alias in node.names:
            if f"{origin}.{alias.name}" in self.trees:
                found |= {
                    f"{alias.asname or alias.name}.{k}": v for k, v in self.constants(f"{origin}.{alias.name}").items()
                }
            elif origin in self.trees and alias.name in self.constants(origin):
                found[alias.name] = self.constants(origin)[alias.name]
        return found

    def _run(self, name: str) -> ModuleType:
        """A module of these sources, and not whatever the host has installed under that name."""

        def load(origin: str, scope: Any, _: object, names: Sequence[str], level: int = 0) -> Any:  # noqa: ANN401
            origin = "shared" if level and not origin else f"shared.{origin}" if level else origin
            if origin == "shared":
                return type("Package", (), {each: self._run(f"shared.{each}") for each in names})
            return self._run(origin) if origin in self.trees else __import__(origin, scope, None, names)

        if name not in self._modules:
            module = self._modules[name] = ModuleType(name)
            vars(module)["__builtins__"] = vars(builtins) | {"__import__": load}
            exec(compile(self.trees[name], name, "exec"), vars(module))
        return self._modules[name]


def _is_literal(value: object) -> bool:
    return all(map(_is_literal, value)) if isinstance(value, tuple) else isinstance(value, int | float | str | bytes)


def _origin_of(node: ast.ImportFrom, module: str) -> str:
    return ".".join(filter(None, [module.rpartition(".")[0] if node.level else "", node.module]))


class _Substitute(ast.NodeTransformer):
    def __init__(self, constants: Mapping[str, Any]) -> None:
        self.constants = constants

    def visit_Name(self, node: ast.Name | ast.Attribute) -> ast.AST:
        value = self.constants.get(dotted(node))
        return self.generic_visit(node) if value is None else ast.parse(repr(value), mode="eval").body

    visit_Attribute = visit_Name


class _Strip(ast.NodeTransformer):
    def __init__(self, module: str, viper: bool) -> None:
        self.module = module
        self.viper = viper

    def visit_If(self, node: ast.If) -> ast.AST | None:
        return None if is_name(node.test, {"TYPE_CHECKING"}) else self.generic_visit(node)

    def visit_ImportFrom(self, node: ast.ImportFrom) -> ast.AST | None:
        origin = _origin_of(node, self.module)
        if origin == "shared.compat":
            return ast.Import([ast.alias("micropython")])
        return None if origin in FOR_TYPING_ONLY else ast.ImportFrom(origin, node.names, 0)

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.AST | None:
        return node.value and ast.Assign([node.target], node.value)

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        if self.viper and is_viper(node):
            node.returns = node.returns if is_name(node.returns, {"int"}) else None
        else:
            make_plain(node)
        return self.generic_visit(node)
