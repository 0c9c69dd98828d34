"""The runner behind `make figures`, on made-up sections."""

from inspect import signature
from types import SimpleNamespace

import pytest
from benchmarks import mutation
from benchmarks.runner import run, with_tables
from benchmarks.section import Job, Missing, Options, folded, table

PAGE = "".join(f"Prose.\n<!-- table {name} -->\nold\n<!-- end {name} -->\n" for name in ("sound", "broken", "absent"))


def section(page, name, jobs):
    return SimpleNamespace(PAGE=page, jobs=jobs, tables=lambda results, _: {name: table(("n", "2^n"), results.items())})


def powers(options):
    return {n: Job(n, pow, 2, n) for n in (1, 3)}


def without_data(options):
    raise Missing("no data")


@pytest.fixture
def page(tmp_path):
    (tmp_path / "page.md").write_text(PAGE)
    return tmp_path / "page.md"


def test_a_section_is_written_though_another_fails_and_a_third_is_skipped(page, capsys):
    jobs = {"sound": powers, "broken": lambda _: {0: Job(9, divmod, 1, 0)}, "absent": without_data}
    assert not run({name: section(page, name, each) for name, each in jobs.items()}, Options(page.parent, 1), 1)
    assert page.read_text() == PAGE.replace("old", "\n| n | 2^n |\n| --- | --- |\n| 1 | 2 |\n| 3 | 8 |\n", 1)
    out = capsys.readouterr().out
    assert "ZeroDivisionError" in out and "absent is skipped, and its tables stay: no data" in out


def test_a_sample_writes_nothing(page):
    assert run({"sound": section(page, "sound", powers)}, Options(page.parent, 1, sample=True), 1)
    assert page.read_text() == PAGE


def test_a_table_without_its_markers_is_refused():
    with pytest.raises(ValueError, match="needs <!-- table other -->"):
        with_tables(PAGE, {"other": ""})


def test_the_lines_of_one_town_become_a_row_of_ranges(tmp_path):
    rows = [
        {"line": "hop", "size": "1 byte", "saving": "0.0 %", "result": "passes"},
        {"line": "Freiburg 1/0", "size": "3,400 bytes", "saving": "1.5 ± 0.2 %", "result": "passes"},
        {"line": "Freiburg 1/1", "size": "900 bytes", "saving": "-2.0 ± 0.1 %", "result": "fails"},
    ]
    town = {"line": "Freiburg", "size": "900 to 3,400 bytes", "saving": "-2.0 to 1.5 %", "result": "passes; fails"}
    assert folded(rows, Options(tmp_path, 1)) == [rows[0], town]


@pytest.mark.parametrize("suite", mutation.SUITES)
def test_the_tests_that_mutants_face_can_be_called_without_pytest(suite):
    assert [signature(test).bind() for test in mutation.tests_of(suite)]
