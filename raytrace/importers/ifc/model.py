"""An IFC file's elements as triangles in metres, and its storeys."""

import re
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

import ifcopenshell
import ifcopenshell.geom
import ifcopenshell.util.placement
import ifcopenshell.util.unit
import numpy as np

from raytrace.errors import InputError
from raytrace.importers.draft import Draft, Storey
from raytrace.importers.guarded import Archive, check_no_holes, damage_reported, read_bytes
from raytrace.importers.units import METRES
from raytrace.io.files import decode_text


class Body(NamedTuple):
    triangles: np.ndarray
    items: np.ndarray
    """The id of the solid that each triangle is of."""


class Model:
    def __init__(self, path: Path, draft: Draft) -> None:
        self.file = _opened(path)
        declared = ifcopenshell.util.unit.calculate_unit_scale(self.file)
        self.scale = METRES[draft.options.units] if draft.options.units else declared
        """Metres to the file's unit."""
        self._correction = self.scale / declared
        named = (unit for unit, metres in METRES.items() if np.isclose(metres, self.scale, rtol=1e-4))
        draft.units, draft.cad_unit = next(named, f"units of {self.scale:g} m"), self.scale

    def all(self, *kinds: str) -> list[Any]:
        return [each for kind in kinds for each in self.file.by_type(kind)]

    def storeys(self) -> list[Storey]:
        """A storey's placement is where it is, and its Elevation only what it is called."""
        storeys: list[Storey] = []
        for each in self.all("IfcBuildingStorey"):
            z = self.placement(each)[2, 3] if each.ObjectPlacement else each.Elevation or 0.0
            storeys.append(Storey(each.Name or f"#{each.id()}", float(z) * self.scale))
        if len(storeys) > 1 and len({storey.z for storey in storeys}) == 1:
            heights = [(each.Elevation or 0.0) * self.scale for each in self.all("IfcBuildingStorey")]
            storeys = [Storey(name, z + height) for (name, z), height in zip(storeys, heights, strict=True)]
        return list(dict.fromkeys(storeys))

    @staticmethod
    def placement(element: Any) -> np.ndarray:
        is_local = element.ObjectPlacement and element.ObjectPlacement.is_a("IfcLocalPlacement")
        return (
            ifcopenshell.util.placement.get_local_placement(element.ObjectPlacement)
            if is_local
            else np.eye(4)
        )

    def bodies(self, elements: Iterable[Any], *, is_pierced: bool) -> dict[int, Body]:
        """By id, for those that have a body. Unless `is_pierced`, their openings are not cut out."""
        wanted = list({each.id(): each for each in elements if each.Representation}.values())
        settings = ifcopenshell.geom.settings()
        settings.set("use-world-coords", True)
        settings.set("disable-opening-subtractions", not is_pierced)
        found: dict[int, Body] = {}
        shapes = ifcopenshell.geom.iterator(settings, self.file, 1, include=wanted) if wanted else None
        has_more = shapes is not None and shapes.initialize()
        while shapes is not None and has_more:
            shape = shapes.get()
            corners = np.reshape(shape.geometry.verts, (-1, 3)) * self._correction
            if len(shape.geometry.faces) and np.isfinite(corners).all():
                triangles = corners[np.reshape(shape.geometry.faces, (-1, 3))]
                items = np.array(getattr(shape.geometry, "item_ids", ()), int)
                is_known = len(items) == len(triangles)
                found.setdefault(
                    shape.id, Body(triangles, items if is_known else np.zeros(len(triangles), int))
                )
            has_more = shapes.next()
        return found


def children_of(element: Any) -> list[Any]:
    return [part for relation in element.IsDecomposedBy or () for part in relation.RelatedObjects or ()]


def parts_of(element: Any) -> list[Any]:
    """What it is made of, at any depth."""
    found, seen = [element], {element.id()}
    for each in found:
        parts = children_of(each)
        found += [part for part in parts if part.id() not in seen]
        seen.update(part.id() for part in parts)
    return found[1:]


def _opened(path: Path) -> Any:
    content = read_bytes(path)
    if content.startswith(b"PK"):
        archive = Archive(path)
        names = [name for name in archive.names if name.lower().endswith(".ifc") and "__MACOSX" not in name]
        if len(names) != 1:
            raise InputError(f"the archive holds {len(names)} .ifc files. Unpack it, and give one.")
        content = archive.read(names[0])
    if b"\0" in content[:8]:
        content = decode_text(content).encode()
    if (start := content.find(b"ISO-10303-21", 0, 4096)) < 0:
        raise InputError("this is not an IFC file, which starts with ISO-10303-21. Export the model as IFC.")
    if b"END-ISO-10303-21" not in content[-4096:]:
        raise InputError("the model ends early, with no END-ISO-10303-21. Export or copy it again.")
    check_no_holes(content.rstrip(b"\0"))
    ifcopenshell.get_log()
    with damage_reported("IFC file"), tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / "model.ifc"
        copy.write_bytes(_escaped(content[start:]))
        file = ifcopenshell.open(copy)
    faults = [
        line for line in ifcopenshell.get_log().splitlines() if "not found" in line and "nstance" in line
    ]
    if faults:
        raise InputError(
            f"the model is damaged: {faults[0].rpartition('] ')[2][:150]}. Export or copy it again."
        )
    return file


def _escaped(content: bytes) -> bytes:
    """Letters beyond ASCII should be escaped, and are dropped by the parser where they are not."""
    if content.isascii():
        return content
    try:
        text = content.decode()
    except UnicodeDecodeError:
        text = content.decode("cp1252", "replace")
    return re.sub(
        r"[^\0-\x7f]+", lambda run: f"\\X2\\{run[0].encode('utf-16-be').hex().upper()}\\X0\\", text
    ).encode()
