"""Cheap calls between viper functions.

MicroPython boxes every argument and unboxes it again, which costs more than most of our functions do. A function
that only viper calls takes one argument in their place: the address of a frame, through which its arguments and
its result pass as machine words. Nothing recurses, and a function copies its arguments first, so one frame serves.

Such a function also looks up no global name, because the module's table of names is nearly full and one search of it
can take 40 us on an RP2040. It is handed the functions that it needs, by a caller that was handed them in turn.
"""

import ast
from collections import Counter
from collections.abc import Mapping

from notchwise.toolchain.syntax import is_call, names_in, pointers_of, statements

LOOP_WEIGHT = 4
RESULT = 0
ARGUMENTS = 8
"""The pointers have fixed places behind these, by name. They are stored once, on the way in from bytecode."""
FRAME = "ptr32(_f)"
"""`_at` is the frame's address as an object, and `_f` as an integer, which is cheaper to unbox than a pointer."""
USES_FOR_A_REGISTER = 20


class Frame:
    def __init__(self, inner: Mapping[str, ast.FunctionDef]) -> None:
        self.signatures = {name: ([a.arg for a in f.args.args], pointers_of(f)) for name, f in inner.items()}
        pointers = sorted({name for _, named in self.signatures.values() for name in named})
        self.places = {name: place for place, name in enumerate(pointers, ARGUMENTS)}
        self.called = {name: self._called_by(function) for name, function in inner.items()}
        self.uses = {name: _uses(function) for name, function in inner.items()}
        self.handouts: list[str] = []

    def definition(self) -> list[ast.stmt]:
        """The frame, and what each function that bytecode calls hands down. It comes after all the functions."""
        words = ARGUMENTS + len(self.places)
        frame = ["import uctypes", f"_frame = bytearray({4 * words})", "_frame_at = uctypes.addressof(_frame)"]
        return statements("\n".join(frame + self.handouts))

    def rewrite(self, function: ast.FunctionDef) -> None:
        inner = function.name in self.signatures
        if inner or self._called_by(function):
            lines = self._entry_from_viper(function) if inner else self._entry_from_bytecode(function)
            body = _Calls(self, inner).visit(ast.Module(function.body, [])).body
            function.body = statements("\n".join(lines)) + body

    def handed_to(self, name: str) -> dict[str, str | None]:
        """An inner function's parameters and their types.

        Viper keeps the first two locals in registers. The second should be the one that is used most, so it is made a
        parameter if others would come before it. That costs an unboxing, which only a busy local repays.
        """
        if not self.called[name]:
            return {"_f": "int"}
        [(busiest, uses)] = self.uses[name].most_common(1)
        register = {busiest: self.signatures[name][1].get(busiest, "int")} if uses >= USES_FOR_A_REGISTER else {}
        return {"_f": "int"} | register | dict.fromkeys(["_at", *self._needed(self.called[name])])

    def _called_by(self, function: ast.FunctionDef) -> set[str]:
        return set(names_in(function)) & set(self.signatures)

    def _needed(self, called: set[str]) -> list[str]:
        return sorted(called.union(*(self._needed(self.called[name]) for name in called)))

    def _entry_from_viper(self, function: ast.FunctionDef) -> list[str]:
        (parameters, pointers), uses = self.signatures[function.name], self.uses[function.name]
        numbers = [name for name in parameters if name not in pointers]
        values = {name: f"{kind}({FRAME}[{self.places[name]}])" for name, kind in pointers.items() if uses[name]}
        values |= {name: f"{FRAME}[{place}]" for place, name in enumerate(numbers)}
        if not self.called[function.name]:
            values = {uses.most_common(1)[0][0]: "0"} | values
        handed = self.handed_to(function.name).items()
        function.args.args = [ast.arg(name, ast.Name(kind) if kind else None) for name, kind in handed]
        function.returns = None
        return [f"{name} = {value}" for name, value in values.items()]

    def _entry_from_bytecode(self, function: ast.FunctionDef) -> list[str]:
        needed = self._needed(self._called_by(function))
        self.handouts.append(f"_for_{function.name} = _frame_at, {', '.join(needed)}")
        lines = [f"_at, {', '.join(needed)} = _for_{function.name}", "_f = int(_at)"]
        return lines + [f"{FRAME}[{self.places[p]}] = int({p})" for p in pointers_of(function) if p in self.places]


def _uses(function: ast.FunctionDef) -> Counter[str]:
    """How often each local is used, with more weight in a loop. Handing an array on to a call is no use of it."""
    parts = list(ast.walk(function))
    loops = [node for node in parts if isinstance(node, ast.While | ast.For)]
    written = {node.id for node in parts if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)}
    numbers = written | {argument.arg for argument in function.args.args} - set(pointers_of(function))
    used = [
        name
        for tree in (function, *loops * LOOP_WEIGHT)
        for node in ast.walk(tree)
        for name in (names_in(node.value) if isinstance(node, ast.Subscript) else [getattr(node, "id", "")])
        if isinstance(node, ast.Subscript) or name in numbers
    ]
    return Counter(used)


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
        handed = ("_at" if kind else each for each, kind in self.frame.handed_to(name).items())
        lines = [f"{FRAME}[{place}] = {value}" for place, value in enumerate(given.values())]
        lines.append(f"{name}({', '.join(handed)})")
        if isinstance(node, ast.Assign):
            lines.append(f"{ast.unparse(node.targets[0])} = {FRAME}[{RESULT}]")
        return statements("\n".join(lines))

    visit_Assign = visit_Expr

    def visit_Return(self, node: ast.Return) -> ast.AST | list[ast.stmt]:
        if not self.inner or node.value is None:
            return node
        return [*statements(f"{FRAME}[{RESULT}] = {ast.unparse(node.value)}"), ast.Return(None)]
