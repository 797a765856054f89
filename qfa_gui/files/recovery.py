"""Autosave, and the offer to recover a study after the program was killed."""

import secrets
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer

from qfa_gui.document import Document
from qfa_gui.files.study_files import StudyFiles
from qfa_gui.jobs import Jobs, Replies
from qfa_gui.widgets.message import Message
from qfa_kernel.execution.work import Work
from qfa_kernel.files import write_failure
from qfa_kernel.locations import data_dir
from qfa_kernel.study.study_file import SUFFIX, save_study

_JOB = "autosave"
_DELAY_MILLISECONDS = 4000


class Recovery(QObject):
    """Each window holds a lock on its autosave. One that can be locked has lost its window."""

    def __init__(self, parent: QObject, document: Document, jobs: Jobs, files: StudyFiles) -> None:
        super().__init__(parent)
        self._document, self._jobs, self._files = document, jobs, files
        self._folder = data_dir() / "recovery"
        self.message = Message()
        self.path = self._folder / f"{secrets.token_hex(8)}{SUFFIX}"
        with suppress(OSError):
            self._folder.mkdir(parents=True, exist_ok=True)
        self._lock = _locked(self.path)
        self._offered: QLockFile | None = None
        self._written_revision = -1
        self._timer = QTimer(self, singleShot=True, interval=_DELAY_MILLISECONDS)
        self._timer.timeout.connect(self._write)
        document.changed.connect(self._follow)
        self._offer()

    def release(self) -> None:
        """On an orderly exit, when the user has saved the changes or given them up."""
        self._timer.stop()
        _remove(self.path)
        self._lock = self._offered = None

    def _follow(self) -> None:
        if not self._document.unsaved:
            _remove(self.path)
        elif self._document.revision != self._written_revision and not self._timer.isActive():
            self._timer.start()

    def _write(self) -> None:
        document = self._document
        if self._jobs.is_running(_JOB) or not document.unsaved:
            return
        study, session, self._written_revision = document.study, document.session, document.revision

        def task(work: Work) -> None:
            try:
                self._folder.mkdir(parents=True, exist_ok=True)
            except OSError as error:
                raise write_failure(self._folder, error) from error
            save_study(study, session, self.path)

        self._jobs.start(_JOB, task, Replies(lambda _: self._follow(), self._warn))

    def _warn(self, reason: str) -> None:
        self._timer.setInterval(self._timer.interval() * 10)  # so as not to nag
        text = f"Autosave is not working, so save your study yourself. {reason}"
        self.message.show_text(text, ("Close", self.message.clear), kind="warning")

    def _offer(self) -> None:
        self.message.clear()
        self._offered = None
        with suppress(OSError):
            for lock_path in self._folder.glob("*.lock"):
                _locked(lock_path)  # taking and dropping a dead window's lock removes it
            saved = {path: path.stat().st_mtime for path in self._folder.glob(f"*{SUFFIX}")}
            for path in sorted(saved, key=saved.__getitem__, reverse=True):
                if path != self.path and (lock := _locked(path)):
                    self._offered = lock
                    self._show_offer(path, datetime.fromtimestamp(saved[path]))
                    return

    def _show_offer(self, path: Path, saved_at: datetime) -> None:
        def adopt() -> None:
            with suppress(OSError):
                path.replace(self.path)
            self._offer()

        def discard() -> None:
            _remove(path)
            self._offer()

        self.message.show_text(
            f"A study was not saved when QFA Workbench last stopped ({saved_at:%d %b %Y, %H:%M}).",
            ("Recover it", lambda: self._files.open(path, recovered=adopt)),
            ("Discard it", discard),
        )


def _locked(path: Path) -> QLockFile | None:
    """The lock lasts as long as the object does."""
    lock = QLockFile(str(path.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # stale when its process is gone, however young or old
    return lock if lock.tryLock(0) else None


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.unlink()
