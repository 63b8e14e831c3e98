"""A log's review while it is being edited: saved after every change, with undo, and never lost or written over.

The file may be edited by hand or by another window meanwhile, so it is read again before each change. If it cannot be
written, or is broken, the changes stay in memory, `trouble` says why, and each later change tries again.
"""

import itertools
import shutil
from collections.abc import Callable, Hashable
from pathlib import Path

from config.errors import HeatbenchError, os_reason
from config.language import tr
from reduction.logs.sources.run_parts import parts_of
from reduction.steady.review import Review
from reduction.steady.review_file import BrokenReviewError, read_review, review_file, save_review

Edit = Callable[[Review], Review]


class KeptReview:
    """The review of one log, and the steps that led to it."""

    def __init__(self, log: Path) -> None:
        self.log = log
        self.review = Review()
        self.broken: BrokenReviewError | None = None  # why the file cannot be read
        self.trouble = ""  # why it cannot be written
        self.set_aside: list[Path] = []  # the files that were renamed to make way
        self._on_disk = Review()
        self._earlier: list[Review] = []
        self._undone: list[Review] = []
        self._last_subject: Hashable = None

    @property
    def is_saved(self) -> bool:
        return self.review == self._on_disk

    @property
    def can_undo(self) -> bool:
        return bool(self._earlier)

    @property
    def can_redo(self) -> bool:
        return bool(self._undone)

    def refresh(self) -> None:
        """Takes up what the file now holds, as a step that can be undone. Unsaved changes are kept instead."""
        stored = self._read()
        if stored is not None and self.is_saved and stored != self.review:
            if self.review != Review():
                self._earlier.append(self.review)
            self._undone.clear()
            self._last_subject = None
            self.review = self._on_disk = stored

    def change(self, edit: Edit, subject: Hashable = None) -> None:
        """Makes an edit and saves it. Those of one `subject` in a row, as while a word is typed, are one step."""
        self.refresh()
        edited = edit(self.review)
        if edited == self.review:
            return
        if subject is None or subject != self._last_subject:
            self._earlier.append(self.review)
        self._undone.clear()
        self._last_subject = subject
        self.review = edited
        self.save()

    def undo(self) -> None:
        self._step(self._earlier, self._undone)

    def redo(self) -> None:
        self._step(self._undone, self._earlier)

    def save(self) -> None:
        """Writes the file if it can be. One that somebody else has changed meanwhile is kept under another name."""
        self.trouble = ""
        stored = self._read()
        if stored is None or self.is_saved:
            return
        try:
            if stored != self._on_disk and review_file(self.log).exists():
                self._rename(review_file(self.log))
            save_review(self.log, self.review)
        except HeatbenchError as error:
            self.trouble = str(error)
        else:
            self._on_disk = self.review

    def start_afresh(self) -> None:
        """Gives the broken file another name, and saves what is in memory in its place. Raises HeatbenchError."""
        while self.broken:
            self._rename(self.broken.path)
            self._on_disk = self._read() or Review()
        if self.review == Review():
            self.review = self._on_disk
        self.save()

    def copy_to(self, folder: Path) -> Path:
        """Copies the log to a folder, saves the review beside it there, and returns the copy. Raises HeatbenchError."""
        copy = folder / self.log.name
        parts = parts_of(self.log)
        if taken := [path.name for path in (*parts, review_file(self.log)) if (folder / path.name).exists()]:
            raise HeatbenchError(
                tr("{folder} already has a {taken}. Choose another folder.", folder=folder, taken=taken[0])
            )
        try:
            for part in parts:
                shutil.copyfile(part, folder / part.name)
        except OSError as error:
            raise HeatbenchError(
                tr(
                    "{copy}: cannot write the file: {reason}. Choose another folder.",
                    copy=copy,
                    reason=os_reason(error),
                )
            ) from None
        save_review(copy, self.review)
        self.review = self._on_disk
        self.trouble = ""
        return copy

    def _step(self, source: list[Review], target: list[Review]) -> None:
        self.refresh()
        if source:
            target.append(self.review)
            self.review = source.pop()
            self._last_subject = None
            self.save()

    def _read(self) -> Review | None:
        """What the file holds, or None if it is broken."""
        try:
            stored = read_review(self.log)
        except BrokenReviewError as error:
            self.broken = error
            return None
        self.broken = None
        return stored

    def _rename(self, path: Path) -> None:
        names = (
            path.with_stem(tr("{stem} (set aside {count})", stem=path.stem, count=count))
            for count in itertools.count(1)
        )
        try:
            self.set_aside.append(path.rename(next(name for name in names if not name.exists())))
        except OSError as error:
            raise HeatbenchError(
                tr("{path}: cannot rename the file: {reason}. It is as it was.", path=path, reason=os_reason(error))
            ) from None


class KeptReviews:
    """The reviews that a window has opened. Its pages share them, so each sees the other's edits, saved or not."""

    def __init__(self) -> None:
        self._by_log: dict[Path, KeptReview] = {}

    def of(self, log: Path) -> KeptReview:
        kept = self._by_log.setdefault(review_file(log).resolve(), KeptReview(log))
        kept.refresh()
        return kept

    def unsaved(self) -> list[KeptReview]:
        """Those whose changes cannot be saved, after one more try."""
        waiting = [kept for kept in self._by_log.values() if not kept.is_saved]
        for kept in waiting:
            kept.save()
        return [kept for kept in waiting if not kept.is_saved]
