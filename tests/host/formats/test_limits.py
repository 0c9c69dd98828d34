import copy
import json
import tomllib
from contextlib import suppress

import pytest

from notchwise import InputError, load_route, load_vehicle
from notchwise.formats.bundled import examples

DOUBLING = "a0: &a0 [1, 1]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(40))
FAULTY = {
    "twice.json": ('{"a": 1, "a": 2}', "'a' appears twice"),
    "twice.yaml": ("a: 1\nb: 2\na: 3", "line 3: the key 'a' appears twice"),
    "doubling.yaml": (DOUBLING, "expanded values"),
    "loop.yaml": ("a: &a [*a]", "inside what it stands for"),
    "tag.yaml": ("a: !!set {b}", "tags"),
    "key.yaml": ("1: 2", "a key must be a word"),
    "deep.yaml": ("a: " + "[" * 40 + "]" * 40, "32 levels"),
    "deep.json": ('{"a":' + "[" * 50_000, "32 levels"),
    "forty.json": ('{"a":' + "[" * 40 + "]" * 40 + "}", "32 levels"),
    "deep.toml": ("a." * 50_000 + "a = 1", "32 levels"),
    "many.json": ('{"a": [' + "0," * 500_000 + "0]}", "500,000 values"),
    "large.toml": ("#" * (4 * 2**20 + 1), "4 MB"),
    "number.toml": ("a = 0x" + "f" * 5000, "beyond the limit"),
    "half.json": ('{"name": "\\ud800"}', "half of"),
    "long.csv": ("\n" * 2_000_001, "2,000,000 lines"),
    "wide.csv": ("position,stop" + ",x" * 1024, "1024 columns"),
    "slopes.csv": (
        "position,stop,gradient\n0,A\n" + "".join(f"{n},,{n % 2}\n" for n in range(50_001)) + "60000,B",
        "gradients change more often",
    ),
    "fast.csv": ("position,stop,limit\n0,A,5000\n900,B", "Is it a position"),
}


@pytest.mark.parametrize("name", FAULTY)
def test_a_file_beyond_a_limit_is_refused(tmp_path, name):
    text, message = FAULTY[name]
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=message):
        load_route(tmp_path / name)


def example(kind, name):
    return tomllib.loads(examples(kind)[name].read_text(encoding="utf-8"))


def test_watts_for_kilowatts_get_a_question(tmp_path):
    document = example("vehicle", "hybrid-demu")
    document["traction"]["max_power_kw"] *= 1000
    (tmp_path / "v.json").write_text(json.dumps(document))
    with pytest.raises(InputError, match="Watts for kilowatts"):
        load_vehicle(tmp_path / "v.json")


def places(value, place=()):
    children = value.items() if isinstance(value, dict) else enumerate(value[:2]) if isinstance(value, list) else ()
    for key, child in children:
        yield (*place, key)
        yield from places(child, (*place, key))


@pytest.mark.parametrize(("kind", "name"), [("vehicle", "kt4su"), ("vehicle", "hybrid-demu"), ("route", "tram-line")])
def test_an_odd_value_anywhere_raises_nothing_but_an_input_error(tmp_path, kind, name):
    clean = example(kind, name)
    for number, place in enumerate(places(clean)):
        for index, odd in enumerate((None, [], {}, "x", 0, -1, 5e-324, 1e15)):
            holder = document = copy.deepcopy(clean)
            for key in place[:-1]:
                holder = holder[key]
            holder[place[-1]] = odd
            path = tmp_path / f"{number}-{index}.json"
            path.write_text(json.dumps(document))
            with suppress(InputError):
                (load_vehicle if kind == "vehicle" else load_route)(path)
