"""What one server has open, and the ways to start a plan."""

import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from raytrace.errors import InputError
from raytrace.importers.loading import is_plan_file, locate
from raytrace.io.files import check_writable, written_whole
from raytrace.plan.files import bundled_plans
from raytrace.plan.model import Plan, fields_of
from raytrace.planner.document import ConflictError, Document, Work, work_from
from raytrace.planner.patterns import check_antenna
from raytrace.planner.recovery import Journal, Left, left_behind
from raytrace.planner.uploads import Uploads, checked_name
from raytrace.studies.inputs.plans import name_of_file
from raytrace.studies.outputs.paths import PLANS, extension_of
from raytrace.studies.running.memory import Memory


class Workspace:
    def __init__(self, source: str | None = None) -> None:
        """`source` is a bundled name, a plan's file, which need not exist yet, or a file to import."""
        self.uploads, self.memory, self.lock = Uploads(), Memory(), threading.RLock()
        self.folder = Path.cwd()
        """Where a plan that has no file is saved."""
        self.document: Document | None = None
        self.to_import: dict[str, str] | None = None
        self.imported: dict[str, Work] = {}
        """The latest imports, any of which the user may take."""
        try:
            if source is not None:
                self._start_from(source)
        except BaseException:
            self.uploads.close()
            raise

    def _start_from(self, source: str) -> None:
        path = Path(os.path.abspath(os.path.expanduser(source)))
        if source in bundled_plans():
            return self.open_bundled(source)
        self.folder, name = path.parent, name_of_file(str(path))
        if extension_of(path) in PLANS and not os.path.lexists(path):
            check_writable(path)
            empty = fields_of(Plan())
            self._open_file(Work(name=name, plan=empty, saved=empty, path=str(path)))
        elif is_plan_file(locate(source)):
            self._open_file(work_from(path, name, is_given=True))
        else:
            self.to_import = {"upload": self.uploads.add_given(path), "name": name}

    def _open_file(self, work: Work) -> None:
        """With the unsaved work on it, or else with its last settings."""
        own = [each for each in left_behind() if each.record.get("path") == work.path]
        with suppress(ValidationError, InputError):
            if own and own[0].is_unsaved:
                when = time.strftime("%d %B at %H:%M", time.localtime(own[0].record["time"]))
                return self._show(Document.recovered(own[0], f"Your unsaved work of {when} is back."))
            if own:
                kept = {key: own[0].record[key] for key in ("options", "baseline")}
                return self._show(Document(work.model_copy(update=kept), Journal(own[0].key)))
        self._show(Document(work))

    def open_bundled(self, name: str) -> None:
        if name not in (bundled := bundled_plans()):
            raise InputError(f"there is no bundled plan {name!r:.60}.")
        self._show(Document(work_from(bundled[name], f"{name}.yaml", is_given=False)))

    def open_empty(self) -> None:
        self._show(Document(Work(name="plan.yaml", plan=fields_of(Plan()), saved=fields_of(Plan()))))

    def open_uploaded(self, key: str) -> None:
        self._show(Document(self.uploaded_plan(key)))

    def uploaded_plan(self, key: str) -> Work:
        path = self.uploads.path_of(key)
        if not is_plan_file(str(path)):
            raise InputError(
                f"{path.name} is not a plan. Choose a .json or .yaml file that was saved as one."
            )
        try:
            return work_from(path, path.name, is_given=False)
        except InputError as error:
            raise InputError(str(error).replace(str(path), path.name)) from None

    def open_imported(self, key: str) -> None:
        if key not in self.imported:
            raise InputError("the planner no longer has that import. Choose the file again.")
        self._show(document := Document(self.imported[key].model_copy()))
        document.record()

    def open_recovered(self, key: str) -> None:
        self._show(Document.recovered(self._unsaved(key)))

    def discard(self, key: str) -> None:
        Journal(self._unsaved(key).key).discard()

    def unsaved(self) -> list[dict[str, Any]]:
        listed = ("name", "path", "time")
        found = [each for each in left_behind() if each.is_unsaved]
        return [{"key": each.key} | {name: each.record.get(name) for name in listed} for each in found]

    def _unsaved(self, key: str) -> Left:
        for each in left_behind():
            if each.key == key and each.is_unsaved:
                return each
        raise InputError("that work is open in another planner, or has been discarded.")

    def _show(self, document: Document) -> None:
        """Unsaved work on the one before stays on the list."""
        with self.lock:
            if self.document is not None:
                self.document.close()
            self.document, self.to_import = document, None

    @contextmanager
    def current(self, key: str, revision: int | None = None) -> Iterator[Document]:
        """The open document, if it is the one that a tab thinks it is."""
        with self.lock:
            document = self.document
            if document is None or document.journal.key != key:
                raise ConflictError("another tab has opened another plan.")
            if revision is not None and document.revision != revision:
                raise ConflictError("another tab has changed this plan.")
            yield document

    def save(self, document: Document, name: str | None) -> None:
        own = document.work.path
        if name is None and own is not None:
            return document.save(Path(own))
        document.save(self.folder_of(document) / checked_name((name or document.work.name).strip()))

    def folder_of(self, document: Document) -> Path:
        return self.folder if document.work.path is None else Path(document.work.path).parent

    def add_pattern(self, document: Document, key: str) -> str:
        """It is kept with the unsaved work. Gives the text that names it."""
        source = self.uploads.path_of(key)
        try:
            check_antenna(str(source), [str(source)])
        except InputError as error:
            raise InputError(str(error).replace(str(source), source.name)) from None
        document.journal.prepare()
        (kept := document.journal.folder / key / source.name).parent.mkdir(exist_ok=True)
        with written_whole(kept) as temporary:
            temporary.write_bytes(source.read_bytes())
        document.work.patterns = [*document.work.patterns, str(kept)]
        return str(kept)

    def close(self) -> None:
        if self.document is not None:
            self.document.close()
        self.uploads.close()
