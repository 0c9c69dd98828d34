"""firmware/state.py names an owner for each word, and only the owner may write it."""

import ast
import re

from support.data import ROOT
from support.firmware.boards import altered_board
from support.pinned import replayed

from notchwise.device.ports import connect
from shared import outputs

FIRMWARE = ROOT / "firmware"
TAKE_WORDS = {"book": (1, 2), "_count": (1,)}
"""These functions write the words that they are given as these arguments."""


def owners():
    found = {}
    for section in (FIRMWARE / "state.py").read_text(encoding="utf-8").split("# Owner: ")[1:]:
        report = re.findall(r"# In the report: (.*)", section)
        words = re.findall(r"^(\w+) = _word", section, re.MULTILINE) + re.findall(r"\w+", " ".join(report))
        found |= dict.fromkeys(words, re.findall(r"\w+/\w+\.py", section.splitlines()[0]))
    return found


def written_in(source):
    """The words and the bits of FLAGS that some code writes."""
    places = []
    for node in ast.walk(ast.parse(source)):
        match node:
            case ast.Call(ast.Name(name), arguments) if name in TAKE_WORDS:
                places += [arguments[number] for number in TAKE_WORDS[name]]
            case ast.For(ast.Name("word"), words):
                places.append(words)
            case ast.Subscript(slice=index, ctx=ast.Store()):
                places.append(index)
    words = {word for place in places for word in re.findall(r"(?:state|outputs)\.(\w+)", ast.unparse(place))}
    changes = re.findall(r"s\[outputs.FLAGS\] [|&^]?= (.*)", source)
    bits = {bit for change in changes for bit in re.findall(r"codes\.(\w+)", change)}
    return (words | bits) - {"FLAGS", "WORDS", "HEADER_BYTES"}


def test_writes_are_found_in_every_form():
    source = "s[state.A] = s[state.X]\nunit.state[outputs.B + 1] += 1\nbook(s, state.C, state.D, 1, 1)\n"
    assert written_in(source + "s[outputs.FLAGS] &= ~codes.E") == set("ABCDE")


def test_every_word_of_the_report_has_an_owner():
    numbers = {getattr(outputs, word) for word in owners() if word != "WORDS" and hasattr(outputs, word)}
    assert numbers == set(range(outputs.WORDS)) - {outputs.FLAGS}


def test_only_its_owner_writes_a_word():
    owned, paths = owners(), sorted(FIRMWARE.rglob("*.py"))
    writes = [(word, path) for path in paths for word in written_in(path.read_text(encoding="utf-8"))]
    assert len(writes) > 100
    assert [(word, path) for word, path in writes if path.relative_to(FIRMWARE).as_posix() not in owned[word]] == []


def test_nothing_but_the_servo_decides_by_the_advised_notch():
    """The driver is not shown it. The adviser and the log only copy it out."""
    readers = {path.name for path in FIRMWARE.rglob("*.py") if "outputs.ADVISED_NOTCH" in path.read_text("utf-8")}
    assert readers == {"servo.py", "envelope.py", "adviser.py", "movement_record.py"}
    board = altered_board("firmware.control.servo", "s[outputs.ADVISED_NOTCH] = notch", "s[outputs.ADVISED_NOTCH] = -1")
    with connect(board) as spoilt, connect("in-process") as sound:
        pairs = list(zip(replayed(spoilt, "hybrid"), replayed(sound, "hybrid"), strict=True))
    differing = {word for one, other in pairs for word in range(outputs.WORDS) if one[word] != other[word]}
    assert differing == {outputs.ADVISED_NOTCH, outputs.NEXT_ADVISED_NOTCH, outputs.FLAGS}
