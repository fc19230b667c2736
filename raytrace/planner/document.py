"""The plan that is being edited. It may be invalid for a while, but only a valid one is saved."""

import hashlib
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from raytrace.errors import InputError
from raytrace.io.files import read_text, written_whole
from raytrace.plan.files import read_plan
from raytrace.plan.limits import MAX_FILE_BYTES
from raytrace.plan.messages import LocatedError
from raytrace.plan.model import Plan, fields_of
from raytrace.plan.syntax import syntax_of
from raytrace.planner.patterns import patterns_named_by, with_patterns_in
from raytrace.planner.recovery import Journal, Left
from raytrace.planner.rewriting import rewritten
from raytrace.planner.wording import sentence_of

Fields = dict[str, Any]
"""A plan as its file has it."""


class ConflictError(InputError):
    """Something else has changed what was about to be replaced."""


class Work(BaseModel):
    """All that a journal keeps."""

    name: str
    """Of its file, or the one that is suggested."""
    plan: Fields
    saved: Fields | None = None
    """The plan as it was opened or last saved. None if it exists nowhere else."""
    path: str | None = None
    digest: str | None = None
    """Of the file's bytes then. None if there was no file."""
    text: str | None = None
    """Of the file that it came from, which was called `text_name`, for its comments."""
    text_name: str = ""
    options: dict[str, Any] = {}
    baseline: Fields | None = None
    """The design that it is compared with."""
    patterns: list[str] = []


def work_from(file: Path, name: str, *, is_given: bool) -> Work:
    """Only a file that the user gave by its path is saved over, and may name pattern files."""
    digest, text = digest_of(file), read_text(file, MAX_FILE_BYTES)
    plan = read_plan(str(file))
    fields = fields_of(plan if is_given else Plan.model_validate(syntax_of(file).read(text)))
    work = Work(name=name, plan=fields, saved=fields, text=text, text_name=file.name)
    if is_given:
        work.path, work.digest, work.patterns = str(file), digest, patterns_named_by(plan)
    return work


def digest_of(file: Path) -> str | None:
    with suppress(OSError), file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
    return None


class Document:
    def __init__(self, work: Work, journal: Journal | None = None, notice: str | None = None) -> None:
        self.work, self.journal, self.notice = work, journal or Journal(), notice
        self.revision = 0
        """Counts the changes, so that a tab which has missed one cannot undo it unawares."""
        self.warning: str | None = None
        self._seen: tuple[Any, str | None] = None, None
        self._check()

    @classmethod
    def recovered(cls, left: Left, notice: str | None = None) -> "Document":
        return cls(Work.model_validate(left.record), Journal(left.key), notice)

    @property
    def is_saved(self) -> bool:
        return self.work.plan == self.work.saved

    def edit(self, changes: Fields, others: dict[str, Any]) -> None:
        """`changes` replace keys of the plan, or with None remove them. `others` are fields of `Work`."""
        plan = {key: value for key, value in (self.work.plan | changes).items() if value is not None}
        self.work = self.work.model_copy(update={"plan": plan} | others)
        self.revision += 1
        self._check()
        self.record()

    def is_changed_outside(self) -> bool:
        """A file that has gone is no loss to save over."""
        with suppress(OSError):
            if self.work.path is not None:
                status = os.stat(self.work.path)
                if (signs := (status.st_mtime_ns, status.st_ctime_ns, status.st_size)) != self._seen[0]:
                    self._seen = signs, digest_of(Path(self.work.path))
                return self._seen[1] != self.work.digest
        return False

    def reload(self) -> None:
        if self.work.path is None:
            raise InputError("this plan has no file yet.")
        read = work_from(Path(self.work.path), self.work.name, is_given=True)
        patterns = sorted({*self.work.patterns, *read.patterns})
        self.work = read.model_copy(
            update={"options": self.work.options, "baseline": self.work.baseline, "patterns": patterns}
        )
        self.edit({}, {})

    def save(self, file: Path) -> None:
        """Over its own file if nothing else has changed that, or as a new file."""
        work, syntax = self.work, syntax_of(file)
        if self.plan is None:
            raise InputError(
                "the plan has a fault, which is marked on the map. Mend it or undo it, and save."
            )
        self._check_free(file)
        fields = fields_of(with_patterns_in(file.parent, self.plan, work.patterns, self.journal.folder), file)
        if work.text is None:
            text = syntax.write(fields)
        else:
            text = rewritten(fields, syntax, work.text, syntax_of(work.text_name))
        if len(content := text.encode()) > MAX_FILE_BYTES:
            raise InputError(f"the plan would be over the limit of {MAX_FILE_BYTES / 1e6:g} MB. Simplify it.")
        with written_whole(file) as temporary:
            temporary.write_bytes(content)
            self._check_free(file)
        saved = {"path": str(file), "name": file.name, "digest": hashlib.sha256(content).hexdigest()}
        self.work = work.model_copy(update=saved | {"saved": work.plan, "text": text, "text_name": file.name})
        self.record()

    def close(self) -> None:
        if self.is_saved and self.work.path is None:
            self.journal.discard()
        self.journal.release()

    def record(self) -> None:
        kept = {"name", "path", "options", "baseline"} if self.is_saved else None
        try:
            self.journal.write(self.work.model_dump(include=kept))
            self.warning = None
        except InputError as error:
            self.warning = f"Unsaved work would not outlive the planner, so save often. {error}"

    def _check_free(self, file: Path) -> None:
        if str(file) != self.work.path and os.path.lexists(file):
            raise InputError(f"there is already a file called {file.name}. Choose another name.")
        if os.path.lexists(file) and digest_of(file) != self.work.digest:
            raise ConflictError(f"{file.name} has been changed by something else, so it was not replaced.")

    def _check(self) -> None:
        self.plan: Plan | None = None
        self.faults: list[dict[str, Any]] = []
        try:
            self.plan = Plan.model_validate(self.work.plan)
        except LocatedError as error:
            self.faults = [{"place": error.place, "text": sentence_of(error.problem)}]
