"""The firmware as bytecode without any of the passes, so that a script in MicroPython can import its modules."""

import ast

from notchwise.toolchain.bundle import ENTRY, cached, compile_module, starters
from notchwise.toolchain.linker import late_imports
from notchwise.toolchain.lowering import Program


@cached
def unlinked_bundle(sources):
    """A file for each module, each after those that it imports."""
    program = Program(sources)
    roots = (ENTRY, *(node.module for node in late_imports(program, program.needed_by(ENTRY, viper=False))))
    trees = {name: tree for root in roots for name, tree in program.needed_by(root, viper=False).items()}
    modules = {f"{name.replace('.', '/')}.mpy": compile_module(name, ast.unparse(trees[name]), None) for name in trees}
    return modules | starters(sources, ENTRY)
