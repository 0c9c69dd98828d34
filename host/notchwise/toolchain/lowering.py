"""The first step of every build: from ordinary typed Python to what MicroPython accepts.

Constants are worked out and written in as numbers, because MicroPython folds `const` only within one module. A
constant may be derived from the `Final` floats of `shared/tuning.py`. Imports and annotations that exist only for type
checkers are removed. For plain bytecode, so are the viper decorators. Pairs of assignments are taken apart.
"""

import ast
from collections.abc import Mapping
from functools import cache

from notchwise.toolchain.syntax import copied, dotted, is_call, is_name, is_viper, make_plain, names_in

FOR_TYPING_ONLY = {"typing", "collections.abc"}
_parsed = cache(ast.parse)
"""Its trees are shared between builds, so they are copied before any change."""


class Program:
    """Parsed modules by dotted name."""

    def __init__(self, sources: Mapping[str, str]) -> None:
        self.trees = {name: _parsed(source, name) for name, source in sources.items()}
        self._constants: dict[str, dict[str, float]] = {}

    def constants(self, module: str) -> dict[str, float]:
        """The constants that a module can see, as `NAME` or as `other.NAME`."""
        if module not in self._constants:
            known = self._constants[module] = {}
            for node in self.trees[module].body:
                if isinstance(node, ast.ImportFrom):
                    known.update(self._imported(_origin_of(node, module), node))
                elif isinstance(node, ast.Assign) and is_call(node.value, {"const"}):
                    known[ast.unparse(node.targets[0])] = int(_evaluate(node.value, known))
                elif isinstance(node, ast.AnnAssign) and node.value and is_name(node.annotation, {"Final"}):
                    known[ast.unparse(node.target)] = _evaluate(node.value, known)
        return self._constants[module]

    def lower(self, module: str, viper: bool) -> ast.Module:
        tree = _Substitute(self.constants(module)).visit(_Strip(module, viper).visit(copied(self.trees[module])))
        used = names_in(tree)
        for node in tree.body:
            if isinstance(node, ast.Import | ast.ImportFrom):
                node.names = [alias for alias in node.names if (alias.asname or alias.name) in used]
        body = [node for node in tree.body if not isinstance(node, ast.Import | ast.ImportFrom) or node.names]
        return ast.fix_missing_locations(ast.Module(body, []))

    def needed_by(self, module: str, viper: bool) -> dict[str, ast.Module]:
        """A module and all that it imports, lowered, each after those that it imports."""
        lowered: dict[str, ast.Module] = {}

        def add(name: str) -> None:
            if name in self.trees and name not in lowered:
                tree = self.lower(name, viper)
                for node in tree.body:
                    if isinstance(node, ast.ImportFrom):
                        for imported in (str(node.module), *(f"{node.module}.{alias.name}" for alias in node.names)):
                            add(imported)
                lowered[name] = tree

        add(module)
        return lowered

    def _imported(self, origin: str, node: ast.ImportFrom) -> dict[str, float]:
        found: dict[str, float] = {}
        for alias in node.names:
            if f"{origin}.{alias.name}" in self.trees:
                found |= {f"{alias.name}.{k}": v for k, v in self.constants(f"{origin}.{alias.name}").items()}
            elif origin in self.trees and alias.name in self.constants(origin):
                found[alias.name] = self.constants(origin)[alias.name]
        return found


def _evaluate(expression: ast.expr, known: Mapping[str, float]) -> float:
    source = ast.unparse(_Substitute(known).visit(copied(expression)))
    value: float = eval(source, {"__builtins__": {"const": int, "int": int, "round": round}})
    return value


def _origin_of(node: ast.ImportFrom, module: str) -> str:
    return ".".join(filter(None, [module.rpartition(".")[0] if node.level else "", node.module]))


def _one_by_one(node: ast.Assign) -> ast.Assign | list[ast.Assign]:
    """`a, b = x, y` would allocate a tuple. It becomes two statements, unless `y` could see that `a` has changed."""
    match node:
        case ast.Assign([ast.Tuple(targets)], ast.Tuple(values)) if len(targets) == len(values):
            if not any(_may_see(value, target) for n, target in enumerate(targets) for value in values[n + 1 :]):
                return [ast.Assign([target], value) for target, value in zip(targets, values, strict=True)]
    return node


def _may_see(value: ast.expr, target: ast.expr) -> bool:
    parts = list(ast.walk(value))
    if isinstance(target, ast.Name):
        return any(is_name(part, {target.id}) for part in parts)
    if isinstance(target, ast.Attribute):
        return any(isinstance(part, ast.Call) or getattr(part, "attr", "") == target.attr for part in parts)
    return True


class _Substitute(ast.NodeTransformer):
    def __init__(self, constants: Mapping[str, float]) -> None:
        self.constants = constants

    def visit_Name(self, node: ast.Name | ast.Attribute) -> ast.AST:
        value = self.constants.get(dotted(node))
        if value is None:
            return self.generic_visit(node)
        return ast.Constant(value) if value >= 0 else ast.UnaryOp(ast.USub(), ast.Constant(-value))

    visit_Attribute = visit_Name


class _Strip(ast.NodeTransformer):
    def __init__(self, module: str, viper: bool) -> None:
        self.module, self.viper = module, viper

    def visit_Assign(self, node: ast.Assign) -> ast.AST | list[ast.Assign] | None:
        return None if is_call(node.value, {"const"}) else _one_by_one(node)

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
