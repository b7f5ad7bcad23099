"""Give one thread at a time a current workspace, and commit its changes under the folder's lock."""

from __future__ import annotations

import errno
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from threading import RLock
from typing import TypeVar

from dbase_bridge import LimitError, TableError, journal
from dbase_bridge.file_states import FileStates, changed_files, file_states
from dbase_bridge.locking import FolderLock
from marcamc.commands.catalogue.backups import back_up
from marcamc.commands.catalogue.workspace import Workspace
from marcamc.core.diagnostics import Diagnostic, Log, MarcamcError, Rejected, in_words
from marcamc.core.options import Options
from marcamc.formats.zboray.in_place import upkeep
from marcamc.formats.zboray.layout import OVERFLOW
from marcamc.tables.dbase import CODES

T = TypeVar("T")

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


class Session:
    def __init__(self, folder: Path, options: Options, *, read_only: bool) -> None:
        self.folder, self.options, self.read_only = folder, options, read_only
        self.findings: list[Diagnostic] = []
        self.backup_path: Path | None = None
        self._mutex, self._lock = RLock(), FolderLock(folder)
        self._work: Workspace | None = None
        self._states: FileStates = {}
        self._recovered: list[Diagnostic] = []
        self._is_backed_up = self._is_closed = False

    def lock(self) -> None:
        with self._as_our_errors():
            if not self._lock.acquire():
                problem = "this catalogue is open for changes in another window or program."
                raise MarcamcError("CAT002", problem, file=str(self.folder))

    def close(self) -> None:
        with self._mutex:
            self._is_closed = True
            self._discard()
            self._lock.release()

    @contextmanager
    def reading(self) -> Iterator[Workspace]:
        """Give the workspace, after reading the tables again if another program has changed them."""
        with self._mutex, self._as_our_errors():
            if self._is_closed:
                raise MarcamcError("CAT005", "this catalogue has been closed.", file=str(self.folder))
            try:
                if self._work and changed_files(self.folder, self._states):
                    self._discard()
                    self._is_backed_up = False
                yield self._current()
            finally:
                if self._work:
                    self._work.database.release()

    def change(
        self, stage: Callable[[Workspace, Log], T], log: Log | None = None, *, only_marks: bool = False
    ) -> T:
        """Stage a change with a callback, and commit it. The callback may be run more than once.

        A change that `only_marks` rows as deleted or live needs no overflow.
        """
        if self.read_only:
            raise MarcamcError("CAT005", "this catalogue was opened for reading only.", file=str(self.folder))
        with self._mutex:
            if not self._is_closed:
                self.lock()
            with self.reading():
                try:
                    log = log or Log()
                    upkeep.refuse_damaged(self._current().database)
                    if not only_marks and not upkeep.is_ready(self._current().database):
                        self._prepare(log)
                    return self._change(stage, log)
                except BaseException as error:
                    if not self._is_untouched_by(error):
                        self._discard()
                    raise

    def _is_untouched_by(self, error: BaseException) -> bool:
        """Test whether a change was refused before it staged anything, so that the indexes still hold."""
        if self._work is None or not isinstance(error, MarcamcError) or error.diagnostic.code == "CAT009":
            return False
        return not self._work.database.is_changed and not self._work.database.missing_tables

    def back_up(self) -> Path:
        with self.reading() as work:
            self.backup_path, self._is_backed_up = back_up(self.folder, work.database.reader.files), True
            return self.backup_path

    def _change(self, stage: Callable[[Workspace, Log], T], log: Log) -> T:
        while True:
            work, own = self._current(), Log()
            result = stage(work, own)
            if not work.database.missing_tables:
                break
            self._back_up_once(work)
            for name, columns in work.database.missing_tables.items():
                upkeep.create_table(work.database, name, columns)
            self._discard()
        self._commit(work)
        log.entries += own.entries
        return result

    def _prepare(self, log: Log) -> None:
        work = self._current()
        if work.database.joins.overflow is None:
            self._back_up_once(work)
            upkeep.create_overflow(work.database, log)
            self._discard()
        if (work := self._current()).database.is_renumbered:
            upkeep.renumber(work.database, log)
            self._commit(work)
        work = self._current()
        upkeep.catch_up(work.database, log)
        self._commit(work)

    def _commit(self, work: Workspace) -> None:
        database = work.database
        if database.is_changed:
            self._back_up_once(work)
            database.release()
            if changed := changed_files(self.folder, self._states):
                problem = (
                    f"another program changed {in_words(changed)} during the save, so nothing was saved."
                )
                raise MarcamcError("CAT006", problem, file=str(self.folder))
            journal.commit(file for editor in database.editors.values() for file in editor.files)
            self._states = file_states(self.folder)
        if database.is_outdated:
            self._discard()

    def _back_up_once(self, work: Workspace) -> None:
        """Take a backup, unless there is one of this state, or nothing to lose."""
        tables = (member for member in work.database.reader.tables if member.name.upper() != OVERFLOW)
        if not self._is_backed_up and any(member.size for member in tables):
            self.backup_path = back_up(self.folder, work.database.reader.files)
        self._is_backed_up = True

    def _current(self) -> Workspace:
        if self._work is None:
            log = Log()
            if self._lock.is_held and (undone := journal.recover(self.folder)):
                log.add(
                    "CAT024",
                    f"a save that was cut short is undone in {in_words(undone)}.",
                    file=str(self.folder),
                )
                self._recovered += log.take()
            self._states = file_states(self.folder)
            self._work = Workspace(self.folder, self.options, log)
            self.findings = self._recovered + log.entries
        return self._work

    def _discard(self) -> None:
        if self._work:
            self._work.close()
            self._work = None

    @contextmanager
    def _as_our_errors(self) -> Iterator[None]:
        place = str(self.folder)
        try:
            yield
        except OSError as error:
            code = "CAT017" if error.errno in _NO_ROOM else "CAT018"
            problem = f"{error.strerror or error}. The catalogue is as it was before."
            raise MarcamcError(code, problem, file=str(error.filename or place)) from None
        except TableError as error:
            raise MarcamcError(CODES[error.kind], str(error), file=place) from None
        except LimitError as error:
            raise MarcamcError("CAT009", f"{error}, so nothing was saved.", file=place) from None
        except Rejected as rejection:
            found = rejection.diagnostic
            raise MarcamcError(found.code, found.message, tag=found.tag, value=found.value) from None
