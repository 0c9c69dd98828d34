"""Joins the modules into a core and its optional parts, and applies the passes that make the kernels fast.

An import inside a function marks a part. It becomes a module of its own, which is loaded when that line first runs.
"""

import ast
from collections import Counter
from collections.abc import Mapping

from notchwise.toolchain.flatten import Flatten
from notchwise.toolchain.inlining import Inliner
from notchwise.toolchain.lowering import Program
from notchwise.toolchain.merging import merged_rules, names_used
from notchwise.toolchain.syntax import has_decorator, is_call, is_viper, load, make_plain, names_in, statements

TICK = "tick"
START = "start"
BUILT_INS = ("min", "max", "abs", "len")
"""Bytecode looks for a name among its module's globals first, and a search that fails is the slowest."""


def link(program: Program, entry: str, core_name: str, viper: bool, merge: bool = False) -> dict[str, ast.Module]:
    """The core, which holds `entry` with all that it imports at its top, and then the parts, each by its name.

    Without `viper`, the result is plain Python. With `merge`, it takes less RAM, but only its entry can be called.
    """
    modules = program.needed_by(entry, viper=True)
    core = _joined(modules)
    parts = {}
    homes: dict[str, str] = {}
    lent = set[str]()
    late = late_imports(program, modules)
    for node in late:
        root = str(node.module)
        if root not in homes:
            own = {name: tree for name, tree in program.needed_by(root, viper=True).items() if name not in modules}
            homes |= dict.fromkeys(own, f"notchwise_{root.rpartition('.')[2]}")
            part = _joined(own)
            borrowed = sorted(set(names_in(*part)) & set(map(_defined, core)))
            lent.update(borrowed)
            imports = statements(f"from {core_name} import {', '.join(borrowed)}")
            parts[homes[root]] = imports + part
        node.module = homes[root]
    bodies = {core_name: core} | parts
    entries = {START, TICK} | {alias.name for node in late for alias in node.names}
    steps = names_used([node for node in core if _defined(node) == TICK])  # So that a crash says more than "in tick".
    linked = {}
    for name, body in bodies.items():
        others = names_used([node for other in bodies.values() if other is not body for node in other])
        kept = others | entries | steps if merge else None
        linked[name] = _finished(body, lent if body is core else set(), viper, kept)
    return linked


def late_imports(program: Program, modules: Mapping[str, ast.Module]) -> list[ast.ImportFrom]:
    nodes = [node for tree in modules.values() for node in ast.walk(tree) if node not in tree.body]
    return [node for node in nodes if isinstance(node, ast.ImportFrom) and node.module in program.trees]


def _finished(body: list[ast.stmt], lent: set[str], viper: bool, unmerged: set[str] | None) -> ast.Module:
    """`lent` are the names that other modules import. With None for `unmerged`, no rule is merged."""
    kernels = {node.name: node for node in body if isinstance(node, ast.FunctionDef) and is_viper(node)}
    rules = [node for node in body if not is_viper(node)]
    if unmerged is not None:
        rules = merged_rules(rules, unmerged)
    entries = (lent | set(names_in(*rules))) & set(kernels)
    for function in kernels.values():
        function.body = Flatten(set(kernels)).block(function.body[bool(ast.get_docstring(function)) :])
    inlined = _to_inline(kernels)
    kept = {name: function for name, function in kernels.items() if name in entries or name not in inlined}
    for function in kept.values():
        function.decorator_list = [ast.Attribute(load("micropython"), "viper", ast.Load())]
        Inliner(inlined).visit(function)
        if viper:
            _unbox_results(function, set(kernels))
        else:
            make_plain(function)
    head = statements("\n".join(["import micropython", *(f"{name} = {name}" for name in BUILT_INS)]))
    return ast.fix_missing_locations(ast.Module([*head, *_busiest_first([*rules, *kept.values()])], []))


def _busiest_first(body: list[ast.stmt]) -> list[ast.stmt]:
    """The functions that the tick calls are defined first.

    A board keeps a module's names in a hash table that it probes linearly. Once there are over about 220, those that
    come later are many times slower to find, which can double the time of a tick.
    """
    functions = {node.name: node for node in body if isinstance(node, ast.FunctionDef)}
    busy = {name for name, node in functions.items() if name == TICK or is_viper(node)}
    while called := set(names_in(*(functions[name] for name in busy))) & set(functions) - busy:
        busy |= called
    return sorted(body, key=lambda node: _defined(node) not in busy)


def _to_inline(kernels: Mapping[str, ast.FunctionDef]) -> dict[str, ast.FunctionDef]:
    calls = Counter(names_in(*kernels.values()))
    return {name: each for name, each in kernels.items() if calls[name] == 1 or has_decorator(each, "inline")}


def _unbox_results(function: ast.FunctionDef, kernels: set[str]) -> None:
    """A call returns a Python object, which viper must be told to take as a machine integer."""
    for node in ast.walk(function):
        if isinstance(node, ast.Assign) and is_call(node.value, kernels):
            node.value = ast.Call(load("int"), [node.value], [])


def _joined(modules: Mapping[str, ast.Module]) -> list[ast.stmt]:
    ours = ("firmware", "shared", "board")
    body = [
        node
        for tree in modules.values()
        for node in tree.body
        if not isinstance(node, ast.Expr)
        and not (isinstance(node, ast.ImportFrom) and str(node.module).startswith(ours))
    ]
    twice = [name for name, count in Counter(map(_defined, body)).items() if name and count > 1]
    if twice:
        raise SyntaxError(f"two modules of the firmware define {twice[0]}")
    return list({_defined(node) or ast.unparse(node): node for node in body}.values())


def _defined(node: ast.stmt) -> str:
    if isinstance(node, ast.FunctionDef | ast.ClassDef):
        return node.name
    return ast.unparse(node.targets[0]) if isinstance(node, ast.Assign) else ""
