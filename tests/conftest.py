import gc
import hashlib
import os
import pickle

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import settings

from notchwise.device import virtual
from notchwise.tables import parallel, policy

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=100)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _no_spare_core(request, monkeypatch):
    """The tests keep every core busy already. So polling the board, or a process for building legs, only costs time."""
    monkeypatch.setattr(virtual, "POLLING_S", 0)
    if request.path.name != "test_parallel.py":
        monkeypatch.setattr(parallel, "MOST_WORKERS", 0)


@pytest.fixture(autouse=True, scope="session")
def _each_leg_solved_once(tmp_path_factory, worker_id):
    """Many tests build the same few legs. A solution depends only on the arguments, so the workers share it."""
    solve, folder = policy.solve, tmp_path_factory.getbasetemp()
    folder = folder if worker_id == "master" else folder.parent

    def remembered(*arguments):
        path = folder / hashlib.sha256(pickle.dumps(arguments)).hexdigest()
        if not path.exists():
            path.with_suffix(f".{worker_id}").write_bytes(pickle.dumps(solve(*arguments)))
            path.with_suffix(f".{worker_id}").replace(path)
        return pickle.loads(path.read_bytes())

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(policy, "solve", remembered)
        yield


def pytest_collection_finish():
    """Otherwise Python's collector walks through every imported module and collected test, again and again."""
    gc.freeze()
    gc.set_threshold(50_000)


def pytest_terminal_summary(terminalreporter):
    """A skip is easy to overlook, and this one leaves the code that ships on a board untested."""
    for report in terminalreporter.stats.get("skipped", []):
        if "test_machine_code" in report.nodeid:
            terminalreporter.write_sep("!", "WARNING: NO VIPER MACHINE CODE WAS RUN", red=True, bold=True)
            terminalreporter.write_line(report.longrepr[2].replace("Skipped:", "The reason:"), red=True)
