"""Shorter tests for branches.

Viper turns a comparison into 0 or 1 by one branch and then tests that by another. A difference and its sign bit
say the same in less code, and the difference of two small integers cannot overflow a machine word.
"""

import ast


class ShortTests(ast.NodeTransformer):
    def visit_If(self, node: ast.If | ast.While | ast.IfExp) -> ast.AST:
        self.generic_visit(node)
        node.test = _short(node.test)
        return node

    visit_While = visit_IfExp = visit_If


def _short(test: ast.expr) -> ast.expr:
    match test:
        case ast.BoolOp(op, values):
            return ast.BoolOp(op, [_short(value) for value in values])
        case ast.UnaryOp(ast.Not(), operand):
            return _not(_short(operand))
        case ast.Compare(left, [op], [right]):
            if isinstance(op, ast.Gt | ast.LtE):
                left, right = right, left
            difference = left if ast.unparse(right) == "0" else ast.BinOp(left, ast.Sub(), right)
            bits = (
                difference
                if isinstance(op, ast.Eq | ast.NotEq)
                else ast.BinOp(difference, ast.RShift(), ast.Constant(31))
            )
            return bits if isinstance(op, ast.Lt | ast.Gt | ast.NotEq) else _not(bits)
    return test


def _not(test: ast.expr) -> ast.expr:
    return ast.UnaryOp(ast.Not(), test)
