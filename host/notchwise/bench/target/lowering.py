"""Turning firmware source, which is ordinary typed Python, into what MicroPython's compiler wants.

For every build, constants are written in as numbers (MicroPython folds `const` only within its own module), and
what is there for type checkers goes. For plain bytecode the viper decorator goes too. For viper, which has no
`min`, `max` or `abs` on machine integers, cannot pass on a pointer and takes any call's result for an object,
those are spelt out.
"""

import ast
import copy
from collections.abc import Mapping

POINTERS = {"ptr8", "ptr16", "ptr32"}
FOR_TYPING_ONLY = {"typing", "collections.abc", "shared.compat"}


class Program:
    """Parsed modules by dotted name, and what they define."""

    def __init__(self, sources: Mapping[str, str]) -> None:
        self.trees = {name: ast.parse(source, name) for name, source in sources.items()}
        self._constants: dict[str, dict[str, int]] = {}
        self.returning_int = {
            node.name
            for tree in self.trees.values()
            for node in tree.body
            if isinstance(node, ast.FunctionDef) and is_viper(node) and _is_name(node.returns, {"int"})
        }

    def constants(self, module: str) -> dict[str, int]:
        """The constants that a module can see, as `NAME` or as `other.NAME`."""
        if module not in self._constants:
            known = self._constants[module] = {}
            for node in self.trees[module].body:
                if isinstance(node, ast.ImportFrom):
                    known.update(self._imported(origin_of(node, module), node))
                elif isinstance(node, ast.Assign) and _is_const(node.value):
                    known[ast.unparse(node.targets[0])] = _evaluate(_Substitute(known).visit(copy.deepcopy(node.value)))
        return self._constants[module]

    def lower(self, module: str, viper: bool) -> ast.Module:
        tree = _Substitute(self.constants(module)).visit(_Strip(module, viper).visit(copy.deepcopy(self.trees[module])))
        for function in tree.body:
            if isinstance(function, ast.FunctionDef) and is_viper(function):
                pointers = {arg.arg for arg in function.args.args if _is_name(arg.annotation, POINTERS)}
                _ForViper(pointers, self.returning_int).visit(function)
        _drop_unused_imports(tree)
        return ast.Module(ast.fix_missing_locations(tree).body, [])

    def _imported(self, origin: str, node: ast.ImportFrom) -> dict[str, int]:
        found: dict[str, int] = {}
        for alias in node.names:
            if f"{origin}.{alias.name}" in self.trees:
                found |= {f"{alias.name}.{k}": v for k, v in self.constants(f"{origin}.{alias.name}").items()}
            elif origin in self.trees and alias.name in self.constants(origin):
                found[alias.name] = self.constants(origin)[alias.name]
        return found


def origin_of(node: ast.ImportFrom, module: str) -> str:
    return ".".join(filter(None, [module.rpartition(".")[0] if node.level else "", node.module]))


def is_viper(function: ast.FunctionDef) -> bool:
    return any(ast.unparse(decorator) == "micropython.viper" for decorator in function.decorator_list)


def _is_name(node: ast.AST | None, names: set[str]) -> bool:
    return isinstance(node, ast.Name) and node.id in names


def _is_const(node: ast.expr) -> bool:
    return isinstance(node, ast.Call) and _is_name(node.func, {"const"})


def _evaluate(call: ast.Call) -> int:
    return int(eval(ast.unparse(call.args[0]), {"__builtins__": {}}))


class _Substitute(ast.NodeTransformer):
    def __init__(self, constants: Mapping[str, int]) -> None:
        self.constants = constants

    def visit_Name(self, node: ast.Name | ast.Attribute) -> ast.AST:
        value = self.constants.get(ast.unparse(node))
        if value is None:
            return self.generic_visit(node)
        return ast.Constant(value) if value >= 0 else ast.UnaryOp(ast.USub(), ast.Constant(-value))

    visit_Attribute = visit_Name


class _Strip(ast.NodeTransformer):
    def __init__(self, module: str, viper: bool) -> None:
        self.module, self.viper = module, viper

    def visit_Assign(self, node: ast.Assign) -> ast.AST | None:
        return None if _is_const(node.value) else node

    def visit_If(self, node: ast.If) -> ast.AST | None:
        return None if _is_name(node.test, {"TYPE_CHECKING"}) else self.generic_visit(node)

    def visit_ImportFrom(self, node: ast.ImportFrom) -> ast.AST | None:
        origin = origin_of(node, self.module)
        if origin == "shared.compat":
            return ast.Import([ast.alias("micropython")])
        return None if origin in FOR_TYPING_ONLY else ast.ImportFrom(origin, node.names, 0)

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.AST | None:
        return node.value and ast.Assign([node.target], node.value)

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        if self.viper and is_viper(node):
            node.returns = node.returns if _is_name(node.returns, {"int"}) else None
        else:
            node.decorator_list = [] if is_viper(node) else node.decorator_list
            node.returns = None
            for argument in node.args.args:
                argument.annotation = None
        return self.generic_visit(node)


class _ForViper(ast.NodeTransformer):
    def __init__(self, pointers: set[str], returning_int: set[str]) -> None:
        self.pointers, self.returning_int, self.depth = pointers, returning_int, 0

    def visit_Call(self, node: ast.Call) -> ast.AST:
        # Nested calls need temporaries of their own, and calls side by side can share them.
        self.depth += 1
        self.generic_visit(node)
        self.depth -= 1
        if _is_name(node.func, {"min", "max", "abs"}):
            return self._choice(ast.unparse(node.func), node.args)
        node.args = [_cast(argument) if _is_name(argument, self.pointers) else argument for argument in node.args]
        return _cast(node) if _is_name(node.func, self.returning_int) else node

    def _choice(self, name: str, arguments: list[ast.expr]) -> ast.expr:
        first, again = self._once(arguments[0], "a")
        if name == "abs":
            return ast.IfExp(ast.Compare(first, [ast.Lt()], [ast.Constant(0)]), ast.UnaryOp(ast.USub(), again), again)
        (other,) = arguments[1:]
        second, second_again = self._once(other, "b")
        return ast.IfExp(ast.Compare(first, [ast.Lt() if name == "min" else ast.Gt()], [second]), again, second_again)

    def _once(self, value: ast.expr, letter: str) -> tuple[ast.expr, ast.expr]:
        """An expression that works a value out, and one that only names it."""
        if all(
            isinstance(part, ast.Name | ast.Constant | ast.UnaryOp | ast.USub | ast.Load) for part in ast.walk(value)
        ):
            return value, value
        name = f"_{letter}{self.depth}"
        return ast.NamedExpr(ast.Name(name, ast.Store()), value), ast.Name(name, ast.Load())


def _cast(value: ast.expr) -> ast.expr:
    return ast.Call(ast.Name("int", ast.Load()), [value], [])


def _drop_unused_imports(tree: ast.Module) -> None:
    used = {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)}
    for node in tree.body:
        if isinstance(node, ast.Import | ast.ImportFrom):
            node.names = [alias for alias in node.names if (alias.asname or alias.name) in used]
    tree.body = [node for node in tree.body if not isinstance(node, ast.Import | ast.ImportFrom) or node.names]
