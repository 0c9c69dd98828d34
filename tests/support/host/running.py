"""Commands that go on running, each in a process of its own, and a browser for `drive`."""

import os
import re
import shutil
import subprocess
import sys
from contextlib import contextmanager

import pytest

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
PATIENCE_S = 120


def browser_path():
    """A browser that is asked for by name must be there."""
    if name := os.environ.get("NOTCHWISE_BROWSER"):
        return shutil.which(name) or name
    return next(filter(None, map(shutil.which, BROWSERS)), None)


needs_browser = pytest.mark.skipif(not browser_path(), reason="no Chromium; install it, or set NOTCHWISE_BROWSER")


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=browser_path()) as browser:
        yield browser


class Running:
    """It has started once it has printed its address."""

    def __init__(self, *arguments, cwd=None):
        command = [sys.executable, "-m", "notchwise", *map(str, arguments)]
        self.process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, cwd=cwd)
        found = re.search(r"\w+://127\.0\.0\.1:(\d+)/?", self.process.stdout.readline())
        assert found, self.process.communicate()[1]
        self.url, self.port = found[0], int(found[1])

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        if self.process.returncode is None:
            self.process.terminate()
            self.ended()

    def ended(self):
        """Waits for the end. Returns the exit code and all that was printed after the address."""
        printed = self.process.communicate(timeout=PATIENCE_S)
        return self.process.returncode, "".join(printed)

    def children(self):
        listed = subprocess.run(["pgrep", "-P", str(self.process.pid)], capture_output=True, text=True)
        return [int(pid) for pid in listed.stdout.split()]


def is_alive(pid):
    try:
        os.kill(pid, 0)
    except ProcessLookupError:
        return False
    return True
