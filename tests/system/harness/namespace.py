"""Network namespaces. They have no names, so they go when the process that made them does."""
import contextlib
import ctypes
import multiprocessing
import os
import pathlib
import signal
import subprocess
import traceback

import pytest

from .program import installed

CLONE_NEWUSER = 0x10000000
CLONE_NEWNET = 0x40000000

_libc = ctypes.CDLL(None, use_errno=True)


def _call(name, *arguments):
    if getattr(_libc, name)(*arguments) != 0:
        raise OSError(ctypes.get_errno(), f"{name}: {os.strerror(ctypes.get_errno())}")


def _leave_the_machines_network():
    """Whoever may not do so outright becomes root in a user namespace."""
    try:
        _call("unshare", CLONE_NEWNET)
    except PermissionError:
        settings = {"setgroups": "deny", "uid_map": f"0 {os.geteuid()} 1",
                    "gid_map": f"0 {os.getegid()} 1"}
        _call("unshare", CLONE_NEWUSER | CLONE_NEWNET)
        for name, value in settings.items():
            pathlib.Path("/proc/self", name).write_text(value)


def _child(function, verdicts):
    os.setpgid(0, 0)
    try:
        _leave_the_machines_network()
    except OSError as error:
        verdicts.send(("skip", f"network namespaces cannot be made here: {error}"))
        return
    try:
        function()
        verdicts.send(("pass", ""))
    except BaseException:
        verdicts.send(("fail", traceback.format_exc()))


def isolated(function):
    """Runs a test's body in a child process, which may make a Namespace.

    It is a child because there is no way back from a user namespace.
    """
    __tracebackhide__ = True
    forking = multiprocessing.get_context("fork")
    receiver, sender = forking.Pipe(duplex=False)
    child = forking.Process(target=_child, args=(function, sender))
    child.start()
    sender.close()
    try:
        verdict, why = receiver.recv()
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(child.pid, signal.SIGKILL)
        child.join()
        receiver.close()
    if verdict == "skip":
        pytest.skip(why)
    if verdict == "fail":
        pytest.fail(why, pytrace=False)


def _current():
    return os.open("/proc/thread-self/ns/net", os.O_RDONLY)


@contextlib.contextmanager
def _coming_back():
    home = _current()
    try:
        yield
    finally:
        _call("setns", home, CLONE_NEWNET)
        os.close(home)


class Namespace:
    """Sockets and processes stay in the one that they were made in."""

    def __init__(self):
        with _coming_back():
            _call("unshare", CLONE_NEWNET)
            self._descriptor = _current()
        self.path = f"/proc/{os.getpid()}/fd/{self._descriptor}"

    def enter(self):
        _call("setns", self._descriptor, CLONE_NEWNET)

    @contextlib.contextmanager
    def visited(self):
        with _coming_back():
            self.enter()
            yield

    def _run(self, name, *arguments, script):
        with self.visited():
            done = subprocess.run([installed(name), *arguments], input=script, text=True,
                                  capture_output=True)
        assert done.returncode == 0, f"{name}: {done.stderr}"

    def ip(self, *commands):
        self._run("ip", "-batch", "-", script="".join(f"{command}\n" for command in commands))

    def nft(self, rules):
        self._run("nft", "--file", "-", script=rules)
