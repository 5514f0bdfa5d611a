"""Somebody else's program, run beside the server."""
import contextlib
import os
import re
import shutil
import signal
import subprocess


def installed(name):
    """The path of a program, which may be outside an ordinary user's PATH."""
    path = shutil.which(name) or shutil.which(name, path="/usr/sbin:/sbin")
    assert path, f"{name} is not installed: scripts/test installs it"
    return path


class Program:
    """Runs in `folder`, which gets its log."""

    def __init__(self, network, folder, name, *arguments):
        self.network = network
        self.name = name
        self._log_file = folder / f"{name}.log"
        with open(self._log_file, "wb") as log:
            self.process = subprocess.Popen([installed(name), *arguments], cwd=folder,
                                            stdin=subprocess.DEVNULL, stdout=log, stderr=log,
                                            process_group=0)

    @property
    def log(self):
        return self._log_file.read_text(errors="replace")

    def logged(self, pattern):
        """Waits for a line that matches, and returns the match."""
        __tracebackhide__ = True
        return self.network.wait(lambda: re.search(pattern, self.log, re.MULTILINE),
                                 f"{pattern!r} in the log of {self.name}")

    def stop(self):
        __tracebackhide__ = True
        self.process.terminate()
        self.network.wait(lambda: self.process.poll() is not None, f"{self.name} to exit")

    def close(self):
        """Kills it with its children, and prints its log, which pytest shows if the test failed."""
        if self.process.returncode is None:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(self.process.pid, signal.SIGKILL)
            self.process.wait()
        print(self.log)
