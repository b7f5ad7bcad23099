"""Run a slow library call in a thread, with its progress and a way to cancel it."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from threading import Event, Thread
from typing import TYPE_CHECKING, Any, Generic, TypeVar, cast

from marcamc.core.diagnostics import Cancelled

if TYPE_CHECKING:
    from marcamc import Progress

T = TypeVar("T")


class Task(Generic[T]):
    """`function` gets the task, and passes `**task.watch` to the library."""

    def __init__(
        self, key: str, label: str, function: Callable[[Task[T]], T], version: Hashable = None
    ) -> None:
        self.key, self.label, self.version = key, label, version
        self.cancel = Event()
        self.progress: Progress | None = None
        self.error: Exception | None = None
        self._value: T | None = None
        self._done = Event()
        Thread(target=self._run, args=(function,), name=label, daemon=True).start()

    def _run(self, function: Callable[[Task[T]], T]) -> None:
        try:
            self._value = function(self)
        except Exception as error:  # `result` raises it in the request that asks
            self.error = error
        finally:
            self._done.set()

    @property
    def watch(self) -> dict[str, Any]:
        """The `progress` and `cancel` keywords of a library function."""
        return {"progress": self.advance, "cancel": self.cancel}

    def advance(self, progress: Progress) -> None:
        self.progress = progress
        if self.cancel.is_set():
            raise Cancelled

    def wait(self, seconds: float) -> bool:
        """Whether it has ended within this time."""
        return self._done.wait(seconds)

    @property
    def is_running(self) -> bool:
        return not self._done.is_set()

    @property
    def was_cancelled(self) -> bool:
        return isinstance(self.error, Cancelled)

    def result(self, patience: float = 0.7) -> T:
        """The function's result. Raises `NotReady` if it fails, or takes longer than `patience` seconds."""
        if not self.wait(patience) or self.error:
            raise NotReady(self)
        return cast(T, self._value)

    def discard(self) -> None:
        """Cancel it, and close its result if that can be closed."""
        self.cancel.set()
        if close := getattr(self._value, "close", None):
            close()


class NotReady(Exception):
    """A page needs a task's result. The user is shown its progress instead, or why it ended."""

    def __init__(self, task: Task[Any]) -> None:
        super().__init__(task.label)
        self.task = task
