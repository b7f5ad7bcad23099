"""Run a job on batches in worker processes, in order and in bounded memory.

Workers are plain subprocesses that talk pickle over pipes. Unlike `multiprocessing` they need no
fork and never import the caller's script, so that script needs no `__main__` guard.
"""

from __future__ import annotations

import gc
import os
import pickle
import signal
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from queue import SimpleQueue
from threading import Thread
from typing import IO, Any, TypeVar

from marcamc.core.diagnostics import MarcamcError
from marcamc.core.frames import Frame
from marcamc.pipeline.job import Batch

R = TypeVar("R")

_DEPTH = 4
"""Batches that a worker may hold: one in hand, and enough to last while this process does one itself."""
_MOST_PENDING = 24
_PIPE_SIZE = 1 << 20
_START = "import sys; sys.path[:] = sys.argv[1:]; from marcamc.pipeline.workers import serve; serve()"


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _keep_freed_memory() -> None:
    """Once it has freed a large block, glibc reuses smaller ones, and does not fault in each batch anew."""
    bytes(8 << 20)


def in_workers(job: Callable[[Batch], R], batches: Iterable[Batch], count: int) -> Iterator[R]:
    """`map(job, batches)`, done by up to `count` processes, of which this is one.

    A batch goes to a worker that has room for it. Another worker starts only when none has, and this
    process takes a batch itself only when all have started, so the work balances itself.
    """
    _keep_freed_memory()
    workers: list[_Worker] = []
    pending: deque[_Worker | tuple[R]] = deque()
    """For each batch not yet yielded, in order: its worker, or its result if this process did the work."""
    most = min(4 * count + 8, _MOST_PENDING)  # enough to keep this process busy while a worker starts

    def first() -> R:
        holder = pending.popleft()
        return holder.answer() if isinstance(holder, _Worker) else holder[0]

    try:
        for batch in batches:
            worker = min(workers, key=_Worker.load, default=None)
            if (worker is None or worker.load() >= _DEPTH) and len(workers) < count - 1:
                workers.append(worker := _Worker(job))
            if worker and worker.load() < _DEPTH:
                columns = list(zip(*batch.frames, strict=True))  # these pickle much faster than named tuples
                worker.ask((batch.start, columns))
                pending.append(worker)
            else:
                pending.append((job(batch),))
            while pending and (len(pending) >= most or isinstance(pending[0], tuple) or pending[0].ready()):
                yield first()
        while pending:
            yield first()
    finally:
        for worker in workers:
            worker.close()


class _Worker:
    """A process, with a thread for each of its pipes so that neither side ever waits on the other."""

    def __init__(self, job: object) -> None:
        import subprocess

        pickled = pickle.dumps(job, pickle.HIGHEST_PROTOCOL)
        command, pipe = [sys.executable, "-c", _START, *sys.path], subprocess.PIPE
        self._process = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL)
        assert self._process.stdin and self._process.stdout
        if sys.platform == "linux":
            import fcntl

            for end in self._process.stdin, self._process.stdout:
                with suppress(OSError):  # a batch then crosses in a turn or two, and not in thirty
                    fcntl.fcntl(end, fcntl.F_SETPIPE_SZ, _PIPE_SIZE)
        self._asked = self._answered = 0
        self._answers: SimpleQueue[Any] = SimpleQueue()
        self._requests = _Sender(self._process.stdin)
        self._requests.send(pickled)
        self._receiver = Thread(target=self._receive, args=(self._process.stdout,), daemon=True)
        self._receiver.start()

    def load(self) -> int:
        return self._asked - self._answered

    def ask(self, request: object) -> None:
        self._asked += 1
        self._requests.send(pickle.dumps(request, pickle.HIGHEST_PROTOCOL))

    def ready(self) -> bool:
        return not self._answers.empty()

    def answer(self) -> Any:
        answer = self._answers.get()
        if isinstance(answer, Exception):
            raise answer
        return answer

    def _receive(self, pipe: IO[bytes]) -> None:
        with suppress(Exception):
            while True:
                self._answers.put(pickle.load(pipe))
                self._answered += 1
        self._answers.put(MarcamcError("RUN008", "a worker process stopped unexpectedly. Try --jobs 1."))

    def close(self) -> None:
        self._process.kill()
        self._requests.close()
        self._receiver.join()
        with suppress(OSError), self._process:
            pass


class _Sender:
    """Writes to a pipe in the background."""

    def __init__(self, pipe: IO[bytes]) -> None:
        self._queue: SimpleQueue[bytes] = SimpleQueue()
        self._thread = Thread(target=self._write, args=(pipe,), daemon=True)
        self._thread.start()

    def send(self, message: bytes) -> None:
        self._queue.put(message)

    def _write(self, pipe: IO[bytes]) -> None:
        with suppress(OSError):  # the other side has gone, which whoever reads from it will notice
            while message := self._queue.get():
                pipe.write(message)
                pipe.flush()

    def close(self) -> None:
        self._queue.put(b"")
        self._thread.join()


def serve() -> None:
    """Run a worker: take the job, then answer batches until the pipe closes."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    requests, answers = sys.stdin.buffer, _Sender(open(sys.stdout.fileno(), "wb"))  # noqa: SIM115
    job = pickle.load(requests)
    _keep_freed_memory()
    gc.freeze()
    gc.set_threshold(50_000)  # records are many small tuples and hardly any cycles
    while requests.peek(1):  # type: ignore[union-attr]
        try:
            start, columns = pickle.load(requests)
            answer = job(Batch(start, list(map(Frame, *columns))))
        except Exception as error:
            answer = error
        answers.send(pickle.dumps(answer, pickle.HIGHEST_PROTOCOL))
    answers.close()
