import json
import subprocess
import sys

from typer.main import get_command

from notchwise.cli.app import app

NUMERICAL = {"numpy", "scipy", "matplotlib", "pydantic"}
ASK_FOR_HELP = """
import contextlib, io, json, sys
from notchwise.cli.app import main

for words in json.loads(sys.argv[1]):
    sys.argv = ["notchwise", *words, "--help"]
    with contextlib.redirect_stdout(io.StringIO()) as text:
        try:
            main()
        except SystemExit as ended:
            code = ended.code
    print(json.dumps([code, text.getvalue(), list(sys.modules)]))
"""


def commands(command, words=()):
    yield words
    for name, each in getattr(command, "commands", {}).items():
        yield from commands(each, (*words, name))


def test_every_help_answers_without_the_numerical_stack():
    asked = list(commands(get_command(app)))
    assert {(), ("plan",), ("import", "gtfs")} < set(asked)
    done = subprocess.run([sys.executable, "-c", ASK_FOR_HELP, json.dumps(asked)], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    for words, answer in zip(asked, done.stdout.splitlines(), strict=True):
        code, text, modules = json.loads(answer)
        assert code == 0 and text.startswith(" ".join(["Usage: notchwise", *words]))
        assert not NUMERICAL.intersection(modules), words
