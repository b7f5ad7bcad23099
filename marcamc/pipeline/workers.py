"""Run a job on batches in worker processes, in order and in bounded memory.

Workers are plain subprocesses that talk pickle over pipes. Unlike `multiprocessing` they need no
fork and never import the caller's script, so that script needs no `__main__` guard.
"""

from __future__ import annotations

import os
import pickle
import signal
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import Any, TypeVar

from marcamc.diagnostics import MarcamcError

B = TypeVar("B")
R = TypeVar("R")

_START = "import sys; sys.path[:] = sys.argv[1:]; from marcamc.pipeline.workers import serve; serve()"


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_workers(job: Callable[[B], R], batches: Iterable[B], count: int) -> Iterator[R]:
    """`map(job, batches)`, done by `count` processes."""
    from concurrent.futures import Future, ThreadPoolExecutor
    from queue import SimpleQueue

    workers: list[_Worker] = []
    idle: SimpleQueue[_Worker] = SimpleQueue()
    pickled_job = pickle.dumps(job, pickle.HIGHEST_PROTOCOL)

    def run(batch: bytes) -> R:
        worker = idle.get()
        try:
            return worker.run(batch)  # type: ignore[no-any-return]
        finally:
            idle.put(worker)

    threads = ThreadPoolExecutor(count)
    pending: deque[Future[R]] = deque()
    try:
        for batch in batches:
            if len(workers) < count:
                workers.append(_Worker(pickled_job))
                idle.put(workers[-1])
            pending.append(threads.submit(run, pickle.dumps(batch, pickle.HIGHEST_PROTOCOL)))
            if len(pending) > count + 2:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        for worker in workers:
            worker.process.kill()
        threads.shutdown(cancel_futures=True)
        for worker in workers:
            worker.close()


class _Worker:
    def __init__(self, pickled_job: bytes) -> None:
        import subprocess

        command = [sys.executable, "-c", _START, *sys.path]
        pipe = subprocess.PIPE
        self.process = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL)
        self._unsent = pickled_job

    def run(self, batch: bytes) -> Any:
        assert self.process.stdin and self.process.stdout
        try:
            self.process.stdin.write(self._unsent + batch)
            self.process.stdin.flush()
            self._unsent = b""
            result = pickle.load(self.process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            raise MarcamcError("RUN008", "a worker process stopped unexpectedly. Try --jobs 1.") from None
        if isinstance(result, Exception):
            raise result
        return result

    def close(self) -> None:
        with suppress(OSError), self.process:
            pass


def serve() -> None:
    """A worker's life: take the job, then answer batches until the pipe closes."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    requests, answers = sys.stdin.buffer, sys.stdout.buffer
    job = pickle.load(requests)
    while requests.peek(1):  # type: ignore[union-attr]
        try:
            answer = job(pickle.load(requests))
        except Exception as error:
            answer = error
        pickle.dump(answer, answers, pickle.HIGHEST_PROTOCOL)
        answers.flush()
