import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=100)
settings.load_profile("seeded")


def pytest_terminal_summary(terminalreporter):
    """A skip is easy to overlook, and this one leaves the code that ships on a board untested."""
    for report in terminalreporter.stats.get("skipped", []):
        if "test_machine_code" in report.nodeid:
            terminalreporter.write_sep("!", "WARNING: NO VIPER MACHINE CODE WAS RUN", red=True, bold=True)
            terminalreporter.write_line(report.longrepr[2].replace("Skipped:", "The reason:"), red=True)
