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
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, nullcontext, suppress
from importlib import import_module
from queue import SimpleQueue
from threading import Thread
from typing import IO, NamedTuple

from marcamc.core.diagnostics import MarcamcError
from marcamc.core.frames import Frame
from marcamc.pipeline.job import Batch, Job, Outcome

_DEPTH = 4
"""Batches that a worker may hold: one in hand, and enough to last while this process does one itself."""
_MOST_PENDING = 24
_QUICK_SHARE = 0.9
"""If the compiled core did this share of the latest batch, the next is not worth sending to a worker."""
_PIPE_SIZE = 1 << 20
_START = "import sys; sys.path[:] = sys.argv[1:]; from marcamc.pipeline.workers import serve; serve()"


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _keep_freed_memory() -> None:
    """Once it has freed a large block, glibc reuses smaller ones, and does not fault in each batch anew."""
    bytes(8 << 20)


@contextmanager
def started_early(modules: Sequence[str]) -> Iterator[_Worker | None]:
    """Start a worker that imports these modules while its job is still unknown. With none, start nothing."""
    with closing(_Worker(modules)) if modules else nullcontext() as worker:
        yield worker


def in_workers(
    job: Job, batches: Iterable[Batch], count: int, early: _Worker | None = None
) -> Iterator[Outcome]:
    """`map(job, batches)`, done by up to `count` processes, of which this is one.

    A batch goes to a worker that has started and has room for it, and else is done here. So the work
    balances itself, and nobody waits for a worker to start. While the compiled core does nearly all the
    work, every batch is done here, since that is quicker than sending it anywhere.
    """
    _keep_freed_memory()
    workers = [early.assign(job)] if early else []
    pending: deque[_Request | Outcome] = deque()
    """For each batch not yet yielded, in order: its request, or its outcome if this process did the work."""
    most = min(4 * count + 8, _MOST_PENDING)
    is_quick = job.is_direct

    def has_first() -> bool:
        return isinstance(pending[0], Outcome) or pending[0].worker.has_answer()

    def take_first() -> Outcome:
        holder = pending.popleft()
        return holder if isinstance(holder, Outcome) else holder.worker.answer()

    try:
        for number, batch in enumerate(batches):
            worker = None if is_quick else _with_room(workers)
            if not (is_quick or worker) and len(workers) < min(count - 1, 1 + number // _DEPTH):
                workers.append(_Worker().assign(job))
                worker = _with_room(workers)
            pending.append(worker.ask(batch) if worker else job(batch))
            while pending and (len(pending) >= most or has_first()):
                outcome = take_first()
                is_quick = outcome.direct >= _QUICK_SHARE * (outcome.written + len(outcome.rejects))
                yield outcome
        for place, holder in reversed(list(enumerate(pending))):  # take back the last, so as not to sit idle
            if isinstance(holder, _Request) and holder.worker.has_not_begun(holder):
                pending[place] = job(holder.batch)
        while pending:
            yield take_first()
    finally:
        for worker in workers:
            worker.close()


def _with_room(workers: list[_Worker]) -> _Worker | None:
    free = [worker for worker in workers if worker.has_started() and worker.load() < _DEPTH]
    return min(free, key=_Worker.load, default=None)


class _Request(NamedTuple):
    worker: _Worker
    number: int
    """Which of the worker's batches it is, from 0."""
    batch: Batch


class _Worker:
    """A process, with a thread for each of its pipes so that neither side ever waits on the other."""

    def __init__(self, modules: Sequence[str] = ()) -> None:
        import subprocess

        command, pipe = [sys.executable, "-c", _START, *sys.path], subprocess.PIPE
        self._process = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL)
        assert self._process.stdin and self._process.stdout
        if sys.platform == "linux":
            import fcntl

            for end in self._process.stdin, self._process.stdout:
                with suppress(OSError):  # a batch then crosses in a turn or two, and not in thirty
                    fcntl.fcntl(end, fcntl.F_SETPIPE_SZ, _PIPE_SIZE)
        self._asked = self._answered = 0
        self._answers: SimpleQueue[Outcome | Exception] = SimpleQueue()
        self._has_started = False
        self._requests = _Sender(self._process.stdin)
        self._requests.send(pickle.dumps(modules))
        self._receiver = Thread(target=self._receive, args=(self._process.stdout,), daemon=True)
        self._receiver.start()

    def assign(self, job: Job) -> _Worker:
        try:
            self._requests.send(pickle.dumps(job, pickle.HIGHEST_PROTOCOL))
        except BaseException:
            self.close()
            raise
        return self

    def has_not_begun(self, request: _Request) -> bool:
        return request.number > self._answered

    def load(self) -> int:
        return self._asked - self._answered

    def has_started(self) -> bool:
        """Whether it has loaded the job. One that cannot is given nothing, and the work goes on here."""
        return self._has_started

    def ask(self, batch: Batch) -> _Request:
        self._asked += 1
        columns = list(zip(*batch.frames, strict=True))  # these pickle much faster than named tuples
        self._requests.send(pickle.dumps((batch.start, columns), pickle.HIGHEST_PROTOCOL))
        return _Request(self, self._asked - 1, batch)

    def has_answer(self) -> bool:
        return not self._answers.empty()

    def answer(self) -> Outcome:
        answer = self._answers.get()
        if isinstance(answer, Exception):
            raise answer
        return answer

    def _receive(self, pipe: IO[bytes]) -> None:
        with suppress(Exception):
            self._has_started = pickle.load(pipe)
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
    """Run a worker: import the modules, take the job and say so, then answer batches to the end."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    requests, answers = sys.stdin.buffer, _Sender(open(sys.stdout.fileno(), "wb"))  # noqa: SIM115
    gc.set_threshold(50_000)  # modules and records are many small objects and hardly any cycles
    for name in pickle.load(requests):
        import_module(name)
    job = pickle.load(requests)
    answers.send(pickle.dumps(True))
    _keep_freed_memory()
    gc.freeze()
    while requests.peek(1):  # type: ignore[union-attr]
        try:
            start, columns = pickle.load(requests)
            answer = job(Batch(start, list(map(Frame, *columns))))
        except Exception as error:
            answer = error
        answers.send(pickle.dumps(answer, pickle.HIGHEST_PROTOCOL))
    answers.close()
