"""A damaged file gives a value or one of our errors. tests/benchmarks/random_cases.py tries many more."""

import pytest
from support.host.random_files import KINDS, is_read, sound_files


@pytest.mark.parametrize("kind", KINDS)
def test_the_files_are_read_before_they_are_damaged(kind, tmp_path):
    suffix, _, _, read = KINDS[kind]
    path = tmp_path / f"sound{suffix}"
    if kind == "GTFS tables":
        kind = "GTFS archive"
    assert sound_files(kind)
    for data in sound_files(kind):
        path.write_bytes(data)
        read(path)


@pytest.mark.parametrize("kind", KINDS)
def test_a_damaged_file_is_read_or_refused(kind, tmp_path):
    assert {is_read(kind, seed, tmp_path) for seed in range(40)} == {True, False}
