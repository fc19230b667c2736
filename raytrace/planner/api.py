"""What the page can ask for. Each request is JSON, and is answered at once or by a job."""

from collections.abc import Callable, Iterable
from typing import Any, Literal, TypeVar

import numpy as np
from pydantic import BaseModel

from raytrace.errors import InputError
from raytrace.geometry.extent import extent_of
from raytrace.importers.loading import is_plan_file
from raytrace.plan.files import bundled_plans
from raytrace.plan.model import Plan
from raytrace.planner.document import Document, Fields
from raytrace.planner.exports import Export, exported
from raytrace.planner.importing import Importing, imported
from raytrace.planner.jobs import Told
from raytrace.planner.layout import missing_rooms, missing_slabs
from raytrace.planner.maps import View, mapped
from raytrace.planner.materials import losses_of, materials_in
from raytrace.planner.options import Options
from raytrace.planner.placing import Placing, placed
from raytrace.planner.probe import Probe, probed
from raytrace.planner.roofing import Roofing, roof_for
from raytrace.planner.snapshot import Snapshot, snapshot_of
from raytrace.planner.survey import Surveying, calibrated
from raytrace.planner.workspace import Workspace
from raytrace.report.web.drawing import Draughtsman
from raytrace.studies.inputs.conditions import radio_of
from raytrace.studies.running.memory import remembering

Body = dict[str, Any]
Asked = TypeVar("Asked", bound=BaseModel)


class _Of(BaseModel):
    """The document that a tab has, and for a change the revision that it has seen."""

    document: str
    revision: int | None = None


class _Edit(_Of):
    revision: int
    changes: Fields = {}
    options: Options | None = None
    baseline: Fields | None = None


class _Save(_Of):
    revision: int
    name: str | None = None


class _Source(BaseModel):
    kind: Literal["bundled", "empty", "uploaded", "imported", "recovered"] = "uploaded"
    key: str = ""


class _Measure(BaseModel):
    """A thickness, or a height."""

    metres: float
    origin: tuple[float, float] = (0.0, 0.0)


class Api:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self.calls: dict[str, Callable[[Body], Told]] = {
            "document": self._document,
            "status": self._status,
            "starts": self._starts,
            "open": self._open,
            "discard": self._discard,
            "identify": self._identify,
            "edit": self._edit,
            "save": self._save,
            "reload": self._reload,
            "baseline": self._baseline,
            "pattern": self._pattern,
            "losses": self._losses,
            "backdrops": self._backdrops,
            "missing": self._missing,
            "roof": self._roof,
        }
        self.jobs: dict[str, Callable[[Body], Iterable[Told]]] = {
            "map": self._job(View, mapped),
            "probe": self._job(Probe, probed),
            "place": self._job(Placing, placed),
            "export": self._job(Export, exported),
            "calibrate": self._job(Surveying, self._calibrated),
            "import": self._imported,
        }

    def _now(self, body: Body) -> Snapshot:
        with self._workspace.current(_Of.model_validate(body).document) as document:
            return snapshot_of(document)

    def _job(
        self, kind: type[Asked], work: Callable[[Snapshot, Asked], Iterable[Told]]
    ) -> Callable[[Body], Iterable[Told]]:
        return lambda body: work(self._now(body), kind.model_validate(body))

    def _calibrated(self, now: Snapshot, asked: Surveying) -> Iterable[Told]:
        return calibrated(now, asked, self._workspace.uploads.path_of(asked.upload))

    def _imported(self, body: Body) -> Iterable[Told]:
        asked = Importing.model_validate(body)
        return imported(self._workspace.uploads.building_in(asked.upload), asked, self._workspace.imported)

    def _document(self, body: Body) -> Told:
        with self._workspace.lock:
            if (document := self._workspace.document) is None:
                return {"document": None, "toImport": self._workspace.to_import}
            work, notice, document.notice = document.work, document.notice, None
            whole = {"plan": work.plan, "baseline": work.baseline, "notice": notice}
            whole["options"] = Options.model_validate(work.options).model_dump()
            whole["origin"] = extent_of(document.plan or Plan(), np.zeros(3))[0].round().tolist()
            return whole | self._checked(document)

    def _status(self, body: Body) -> Told:
        with self._workspace.lock:
            document = self._workspace.document
            return {"document": None} if document is None else self._status_of(document)

    def _status_of(self, document: Document) -> Told:
        return {
            "document": document.journal.key,
            "revision": document.revision,
            "name": document.work.name,
            "folder": str(self._workspace.folder_of(document)),
            "hasFile": document.work.path is not None,
            "isSaved": document.is_saved,
            "isChangedOutside": document.is_changed_outside(),
            "warning": document.warning,
        }

    def _checked(self, document: Document) -> Told:
        plan = document.plan
        if plan is None:  # The materials are not edited, and so are not what is wrong.
            try:
                plan = Plan(materials=document.work.plan.get("materials", {}))
            except InputError:
                plan = Plan()
        return self._status_of(document) | {"faults": document.faults, "materials": materials_in(plan)}

    def _starts(self, body: Body) -> Told:
        return {"bundled": list(bundled_plans()), "unsaved": self._workspace.unsaved()}

    def _open(self, body: Body) -> Told:
        source, workspace = _Source.model_validate(body), self._workspace
        {
            "bundled": workspace.open_bundled,
            "empty": lambda key: workspace.open_empty(),
            "uploaded": workspace.open_uploaded,
            "imported": workspace.open_imported,
            "recovered": workspace.open_recovered,
        }[source.kind](source.key)
        return self._document(body)

    def _discard(self, body: Body) -> Told:
        self._workspace.discard(_Source.model_validate(body).key)
        return self._starts(body)

    def _identify(self, body: Body) -> Told:
        return {
            "isPlan": is_plan_file(str(self._workspace.uploads.path_of(_Source.model_validate(body).key)))
        }

    def _edit(self, body: Body) -> Told:
        edit = _Edit.model_validate(body)
        others = edit.model_dump(include={"options", "baseline"} & edit.model_fields_set)
        with self._workspace.current(edit.document, edit.revision) as document:
            document.edit(
                edit.changes, others | ({"options": {}} if others.get("options", {}) is None else {})
            )
            return self._checked(document)

    def _save(self, body: Body) -> Told:
        asked = _Save.model_validate(body)
        with self._workspace.current(asked.document, asked.revision) as document:
            self._workspace.save(document, asked.name)
            return self._status_of(document)

    def _reload(self, body: Body) -> Told:
        asked = _Save.model_validate(body)
        with self._workspace.current(asked.document, asked.revision) as document:
            document.reload()
            return self._document(body)

    def _baseline(self, body: Body) -> Told:
        return {"plan": self._workspace.uploaded_plan(_Source.model_validate(body).key).plan}

    def _pattern(self, body: Body) -> Told:
        with self._workspace.current(_Of.model_validate(body).document) as document:
            return {"antenna": self._workspace.add_pattern(document, _Source.model_validate(body).key)}

    def _losses(self, body: Body) -> Told:
        now = self._now(body)
        band = radio_of(now.options.of_radio())[0]
        return {"losses": losses_of(now.plan, _Measure.model_validate(body).metres, band)}

    def _backdrops(self, body: Body) -> Told:
        asked = _Measure.model_validate(body)
        with self._workspace.current(_Of.model_validate(body).document) as document:
            plan = Plan(backdrops=document.work.plan.get("backdrops", ()))
        return {"backdrops": Draughtsman(plan, np.array(asked.origin)).backdrops(asked.metres)}

    def _roof(self, body: Body) -> Told:
        return {"surfaces": roof_for(self._now(body).plan, Roofing.model_validate(body))}

    def _missing(self, body: Body) -> Told:
        plan, floor = self._now(body).plan, _Measure.model_validate(body).metres
        with remembering(self._workspace.memory):
            return {"slabs": missing_slabs(plan, floor), "rooms": missing_rooms(plan, floor)}
