"""Taking calls out of expressions, so that each is a statement of its own that can be inlined or rewritten.

Viper has no `min`, `max` or `abs` on machine integers, so those become `if` statements on the way.
"""

import ast

from notchwise.toolchain.syntax import assign, is_call, load, names_in

CHOICES = {"min", "max", "abs"}


class Flatten:
    def __init__(self, functions: set[str]) -> None:
        self.functions = functions
        self.temporaries = 0

    def block(self, body: list[ast.stmt]) -> list[ast.stmt]:
        out: list[ast.stmt] = []
        for statement in body:
            live = self.temporaries
            self._statement(statement, out)
            self.temporaries = live
        return out

    def _statement(self, node: ast.stmt, out: list[ast.stmt]) -> None:
        match node:
            case ast.While(test, body) if self._has(test, self.functions | CHOICES):
                leave = ast.If(test, [ast.Pass()], [ast.Break()])
                out.append(ast.While(ast.Constant(True), self.block([leave, *body]), []))
            case ast.While() | ast.For():
                node.body = self.block(node.body)
                out.append(node)
            case ast.If(test, body, orelse):
                out.append(ast.If(self._value(test, out), self.block(body), self.block(orelse)))
            case ast.Assign([ast.Name(name)], value) if self._may_build_in(name, value):
                self._build_in(name, value, out)
            case ast.Expr(ast.Call() as call) if is_call(call, self.functions):
                out.append(ast.Expr(self._call(call, out)))
            case ast.Assign() | ast.AugAssign() | ast.Return() if node.value:
                node.value = self._value(node.value, out)
                if isinstance(node, ast.Assign) and isinstance(node.value, ast.Compare | ast.BoolOp):
                    node.value = ast.Call(load("int"), [node.value], [])  # A viper local keeps one type.
                out.append(node)
            case _:
                out.append(node)

    def _value(self, node: ast.expr, out: list[ast.stmt]) -> ast.expr:
        """An expression without calls that has the same value, once `out` has run."""
        if not self._has(node, self.functions | CHOICES):
            return node
        match node:
            case ast.BinOp(left, op, right):
                left, right = self._in_order([left, right], out)
                return ast.BinOp(left, op, right)
            case ast.Compare(left, [op], [right]):
                left, right = self._in_order([left, right], out)
                return ast.Compare(left, [op], [right])
            case ast.UnaryOp(op, operand):
                return ast.UnaryOp(op, self._value(operand, out))
            case ast.Subscript(array, index):
                return ast.Subscript(array, self._value(index, out), ast.Load())
            case ast.BoolOp(op, values) if not any(self._has(each, self.functions) for each in values[1:]):
                return ast.BoolOp(op, [self._value(each, out) for each in values])
        name = self._temporary()
        self._build_in(name, node, out)
        return load(name)

    def _build_in(self, name: str, node: ast.expr, out: list[ast.stmt]) -> None:
        match node:
            case ast.Call(ast.Name("abs"), [value]):
                self._build_in(name, value, out)
                negate = assign(name, ast.UnaryOp(ast.USub(), load(name)))
                out.append(ast.If(ast.Compare(load(name), [ast.Lt()], [ast.Constant(0)]), [negate], []))
            case ast.Call(ast.Name("min" | "max" as choice), [first, second]):
                self._build_in(name, first, out)
                other = self._named(self._value(second, out), out)
                beats = ast.Compare(other, [ast.Lt() if choice == "min" else ast.Gt()], [load(name)])
                out.append(ast.If(beats, [assign(name, other)], []))
            case ast.Call() if is_call(node, self.functions):
                out.append(assign(name, self._call(node, out)))
            case ast.IfExp(test, body, orelse):
                self._statement(ast.If(test, [assign(name, body)], [assign(name, orelse)]), out)
            case ast.BoolOp(op, [first, *rest]):
                others = rest[0] if len(rest) == 1 else ast.BoolOp(op, rest)
                others = (
                    ast.IfExp(others, ast.Constant(1), ast.Constant(0)) if isinstance(others, ast.UnaryOp) else others
                )
                ends = (others, ast.Constant(0)) if isinstance(op, ast.And) else (ast.Constant(1), others)
                self._build_in(name, ast.IfExp(first, *ends), out)
            case ast.Call():
                raise SyntaxError(f"viper code cannot call {ast.unparse(node)}")
            case _ if ast.unparse(node) != name:
                out.append(assign(name, self._value(node, out)))

    def _may_build_in(self, name: str, value: ast.expr) -> bool:
        """Whether the variable may hold partial results: nothing still to be worked out reads it."""
        if is_call(value, CHOICES):
            assert isinstance(value, ast.Call)
            first, *rest = value.args
            return name not in names_in(*rest) and (not is_call(first, CHOICES) or self._may_build_in(name, first))
        return is_call(value, self.functions)

    def _call(self, call: ast.Call, out: list[ast.stmt]) -> ast.Call:
        return ast.Call(call.func, self._in_order(call.args, out), [])

    def _in_order(self, nodes: list[ast.expr], out: list[ast.stmt]) -> list[ast.expr]:
        """What is read from an array before a call must be read before that call can change it."""
        values = []
        for place, node in enumerate(nodes):
            value = self._value(node, out)
            reads = any(isinstance(part, ast.Subscript) for part in ast.walk(value))
            call_follows = any(self._has(later, self.functions) for later in nodes[place + 1 :])
            values.append(self._named(value, out) if reads and call_follows else value)
        return values

    def _named(self, value: ast.expr, out: list[ast.stmt]) -> ast.expr:
        if isinstance(value, ast.Name) or not names_in(value):
            return value
        name = self._temporary()
        out.append(assign(name, value))
        return load(name)

    def _temporary(self) -> str:
        self.temporaries += 1
        return f"_t{self.temporaries}"

    @staticmethod
    def _has(node: ast.AST, names: set[str]) -> bool:
        return any(is_call(part, names) for part in ast.walk(node))
