"""Cheap calls between viper functions.

MicroPython boxes every argument and unboxes it again, which costs more than most of our functions do. A function
that only viper calls takes one argument in their place: the address of a frame, through which its arguments and
its result pass as machine words. Nothing recurses, and a function copies its arguments first, so one frame serves.
"""

import ast
from collections import Counter
from collections.abc import Mapping

from notchwise.toolchain.syntax import is_call, names_in, pointers_of, statements

LOOP_WEIGHT = 4
RESULT = 0
ARGUMENTS = 8
"""The pointers have fixed places behind these, by name. They are stored once, on the way in from bytecode."""


class Frame:
    def __init__(self, inner: Mapping[str, ast.FunctionDef]) -> None:
        self.signatures = {name: ([a.arg for a in f.args.args], pointers_of(f)) for name, f in inner.items()}
        pointers = sorted({name for _, named in self.signatures.values() for name in named})
        self.places = {name: place for place, name in enumerate(pointers, ARGUMENTS)}

    def definition(self) -> list[ast.stmt]:
        words = ARGUMENTS + len(self.places)
        return statements(f"import uctypes\n_frame = bytearray({4 * words})\n_frame_at = uctypes.addressof(_frame)")

    def rewrite(self, function: ast.FunctionDef) -> None:
        inner, pointers = function.name in self.signatures, pointers_of(function)
        if not inner and not any(is_call(node, set(self.signatures)) for node in ast.walk(function)):
            return
        body = _Calls(self, inner).visit(ast.Module(function.body, [])).body
        if inner:
            uses = _uses(ast.Module(body, []))
            numbers = [argument.arg for argument in function.args.args if argument.arg not in pointers]
            values = {name: f"{kind}(_f[{self.places[name]}])" for name, kind in pointers.items() if uses[name]}
            values |= {name: f"_f[{place}]" for place, name in enumerate(numbers)}
            # Viper keeps its first two locals in registers: the frame, and the one that is used most.
            written = {n.id for s in body for n in ast.walk(s) if isinstance(n, ast.Name) and type(n.ctx) is ast.Store}
            values = {max(sorted({*values, *written}), key=lambda name: uses[name]): "0"} | values
            lines = [f"{name} = {value}" for name, value in values.items()] + ["_at = _frame_at"] * bool(uses["_at"])
            function.args.args, function.returns = [ast.arg("_f", ast.Name("ptr32"))], None
        else:
            lines = ["_at = _frame_at", "_f = ptr32(int(_at))"]
            lines += [f"_f[{self.places[name]}] = int({name})" for name in pointers if name in self.places]
        function.body = statements("\n".join(lines)) + body


def _uses(tree: ast.AST) -> Counter[str]:
    loops = [node for node in ast.walk(tree) if isinstance(node, ast.While | ast.For)]
    return Counter(names_in(tree) + names_in(*loops) * LOOP_WEIGHT)


class _Calls(ast.NodeTransformer):
    def __init__(self, frame: Frame, inner: bool) -> None:
        self.frame, self.inner = frame, inner

    def visit_Expr(self, node: ast.Expr | ast.Assign) -> ast.AST | list[ast.stmt]:
        call = node.value
        if not isinstance(call, ast.Call) or not is_call(call, set(self.frame.signatures)):
            return node
        parameters, pointers = self.frame.signatures[name := ast.unparse(call.func)]
        given = dict(zip(parameters, map(ast.unparse, call.args), strict=True))
        if any(given.pop(pointer) != pointer for pointer in pointers):
            raise SyntaxError(f"{name} must be given each array under the name that it has for it")
        lines = [*(f"_f[{place}] = {value}" for place, value in enumerate(given.values())), f"{name}(_at)"]
        if isinstance(node, ast.Assign):
            lines.append(f"{ast.unparse(node.targets[0])} = _f[{RESULT}]")
        return statements("\n".join(lines))

    visit_Assign = visit_Expr

    def visit_Return(self, node: ast.Return) -> ast.AST | list[ast.stmt]:
        if not self.inner or node.value is None:
            return node
        return [*statements(f"_f[{RESULT}] = {ast.unparse(node.value)}"), ast.Return(None)]
