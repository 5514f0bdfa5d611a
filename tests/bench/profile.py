"""Profiles, by perf."""
import contextlib
import os
import select
import signal
from collections.abc import Iterator
from pathlib import Path

from .processes import Process


@contextlib.contextmanager
def recording(subject: Process, file: Path, cores: set[int]) -> Iterator[None]:
    """Records for just as long as the block runs, in place of any earlier profile in `file`."""
    orders, acks = file.with_suffix(".orders"), file.with_suffix(".acks")
    file.unlink(missing_ok=True)
    with contextlib.ExitStack() as stack:
        pipes = []
        for path in orders, acks:
            path.unlink(missing_ok=True)
            os.mkfifo(path)
            stack.callback(path.unlink)
            pipes.append(stack.enter_context(path.open("r+b", buffering=0)))
        perf = Process(file.with_suffix(".log"), cores, "perf", "record", "--event=cpu-clock",
                       "-g", "--no-buildid", "--no-bpf-event", "--delay=-1",
                       f"--control=fifo:{orders},{acks}", f"--pid={subject.popen.pid}",
                       f"--output={file}")
        stack.callback(perf.close)
        pipes[0].write(b"enable\n")
        perf.wait_until(lambda: select.select(pipes[1:], [], [], 0)[0])
        yield
        perf.popen.send_signal(signal.SIGINT)
        perf.popen.wait()
