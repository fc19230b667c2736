"""A Mitsuba XML scene, with the radio materials of Sionna RT."""

import math
import re
from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np
import trimesh

from raytrace.errors import InputError, message_of
from raytrace.importers.draft import Draft
from raytrace.importers.guarded import read_bytes, xml_of
from raytrace.importers.material_names import BUILT_IN
from raytrace.importers.meshes.building import Shell, add_shells, note_unknown
from raytrace.importers.meshes.loading import check_size, parts_in
from raytrace.importers.meshes.pose import likeliest_up, pose_of, turn_of
from raytrace.importers.units import METRES
from raytrace.plan.items import Material

_THICKNESS = 0.1  # Sionna's default
_THICKEST_METAL = 0.002
_MOST_SHAPES = 100_000
_UNREAD = ("xpd_coefficient", "scattering_pattern")
_RECTANGLE = np.array([[[-1, -1, 0], [1, -1, 0], [1, 1, 0]], [[-1, -1, 0], [1, 1, 0], [-1, 1, 0]]], float)


def read(path: Path, draft: Draft) -> None:
    root = xml_of(read_bytes(path, 50_000_000))
    if root.tag != "scene":
        raise InputError(
            f"its root is <{root.tag[:40]}>, and not the <scene> of Sionna or Mitsuba, or <osm>."
        )
    if root.find(".//include") is not None:
        raise InputError(
            "the scene has an <include>, which is not followed. Put that file's content in its place."
        )
    scene = _Scene(root, path.parent, draft)
    shells = [
        each for shape in root.findall("shape") for each in scene.shells(shape, ()) if each.material != "skip"
    ]
    if not shells:
        raise InputError(
            "the scene has no shapes that can be read. They must be PLY or OBJ meshes, cubes or rectangles."
        )
    if scene.unknown:
        note_unknown(scene.unknown, draft)
    triangles = np.concatenate([each.triangles for each in shells])
    # Sionna has z up and metres. A scene made for rendering may have neither.
    if scene.is_for_radio:
        draft.units = draft.options.units or "m"
        pose = turn_of(draft.options.up or "z") * METRES[draft.units]
    else:
        pose = pose_of(triangles, draft, draft.options.up or likeliest_up(triangles, "y"), "m")
    add_shells(
        draft, [each._replace(triangles=each.triangles @ pose) for each in shells], are_sheets_centred=True
    )


class _Scene:
    def __init__(self, root: Element, folder: Path, draft: Draft) -> None:
        self._folder, self._draft = folder, draft
        self._named = {each.get("id"): each for each in root.iter() if each.get("id") and each.tag != "ref"}
        self._defaults = {each.get("name"): each.get("value", "") for each in root.findall("default")}
        self._meshes: dict[Path, np.ndarray] = {}
        self._shapes = self._triangles = 0
        self.unknown: list[str] = []
        """The names that say nothing of a material."""
        self.is_for_radio = any(map(_is_radio_material, root.iter("bsdf")))

    def shells(self, shape: Element, within: tuple[Element, ...]) -> Iterator[Shell]:
        kind, name = shape.get("type"), shape.get("id") or shape.get("name") or ""
        self._shapes += 1
        if shape in within or len(within) > 20 or self._shapes > _MOST_SHAPES:
            raise InputError(
                f"the shape {name!r:.60} holds itself, or makes over {_MOST_SHAPES:,} shapes. Remove it."
            )
        matrix = self._transform(shape)
        if kind in ("instance", "merge"):
            group = self._referred(shape, "shape") if kind == "instance" else shape
            for member in group.findall("shape") if group is not None else ():
                for each in self.shells(member, (*within, shape)):
                    yield each._replace(triangles=_moved(each.triangles, matrix))
        elif kind in ("ply", "obj", "cube", "rectangle"):
            triangles = self._triangles_of(shape, kind)
            self._triangles += len(triangles)
            check_size(self._triangles)
            yield Shell(_moved(triangles, matrix), *self._make(shape, name, len(triangles)))
        elif kind != "shapegroup":
            self._draft.repairs.count("skipped", "shape", f"of the type {kind!r:.40}.")

    def _triangles_of(self, shape: Element, kind: str) -> np.ndarray:
        if kind in ("cube", "rectangle"):
            return _RECTANGLE if kind == "rectangle" else np.array(trimesh.creation.box((2, 2, 2)).triangles)
        name = self._value(shape, "filename") or ""
        file = self._folder / name.replace("\\", "/")
        if file.suffix.lower() not in (".ply", ".obj") or not file.is_file():
            raise InputError(
                f"the mesh {name!r:.100} is missing. Keep the scene's folder of meshes beside it."
            )
        if file not in self._meshes:
            try:
                self._meshes[file] = np.concatenate(
                    [part.triangles for part in parts_in(file, self._draft.repairs)]
                )
            except InputError as error:
                raise InputError(f"{name:.100}: " + message_of(error)) from None
        return self._meshes[file]

    def _make(self, shape: Element, shape_name: str, count: int) -> tuple[str | None, float | None]:
        draft, bsdf = self._draft, shape.find("bsdf")
        bsdf = self._referred(shape, "bsdf") if bsdf is None else bsdf
        bsdf = Element("bsdf") if bsdf is None else bsdf
        name = bsdf.get("id") or bsdf.get("name") or ""
        chosen = [each for each in (shape_name, name) if draft.chosen(each)]
        material = draft.material_for(chosen[0] if chosen else self._value(bsdf, "type") or name)
        if not chosen and (
            bsdf.get("type") == "radio-material" or self._value(bsdf, "relative_permittivity")
        ):
            material = name.removeprefix("mat-")[:100] or f"material {len(draft.materials)}"
            material += " (own)" * (material in BUILT_IN)
            draft.materials[material] = Material(
                permittivity=self._number(bsdf, "relative_permittivity", 1.0),
                conductivity=self._number(bsdf, "conductivity", 0.0),
            )
        thickness = self._number(bsdf, "thickness", draft.options.thickness or _THICKNESS)
        if not 0 < thickness <= 5:
            raise InputError(
                f"the material {name!r:.60} is {thickness:g} m thick. Give over 0 and up to 5 m."
            )
        if material == "metal" and thickness > _THICKEST_METAL:
            thickness = _THICKEST_METAL
            draft.repairs.say(
                "guessed", f"Sheets of metal are {thickness:g} m thick, which is as opaque as any more."
            )
        elif self._value(bsdf, "thickness") is None and not draft.options.thickness:
            draft.repairs.say(
                "guessed", f"Lone faces of no stated thickness are {_THICKNESS:g} m thick, as in Sionna."
            )
        if roughness := self._number(bsdf, "scattering_coefficient", 0.0):
            if material is not None and (material in draft.materials or material in BUILT_IN):
                own = draft.materials.get(material, Material(scattering=0))
                if own.scattering not in (None, 0, roughness):
                    draft.repairs.say(
                        "merged", f"The scattering coefficients of {material!r:.60}, into the last."
                    )
                draft.materials[material] = own.model_copy(update={"scattering": roughness})
            else:
                draft.repairs.say("skipped", f"The scattering coefficient of {name!r:.60}.")
        for key in _UNREAD:
            if self._value(bsdf, key) not in (None, "0", "0.0", "lambertian"):
                draft.repairs.say("skipped", f"The {key} of {name!r:.60}.")
        if material is None and (label := self._value(bsdf, "type") or name):
            self.unknown.append(label)
        for each in filter(None, (name, shape_name)):
            draft.layers[each, "skipped" if material == "skip" else material or "the default"] += count
        return material, thickness

    def _referred(self, element: Element, tag: str) -> Element | None:
        for reference in element.findall("ref"):
            if (target := self._named.get(reference.get("id"))) is None:
                raise InputError(
                    f"nothing has the id {reference.get('id')!r:.60} that a <ref> names. Add it."
                )
            if target.tag == tag:
                return target
        return None

    def _text(self, text: str) -> str:
        return re.sub(r"\$(\w+)", lambda name: self._defaults.get(name[1], name[0])[:300], text[:2000])

    def _value(self, element: Element, name: str) -> str | None:
        found = next(
            (each for each in element.iter() if each.get("name") == name and each.get("value")), None
        )
        return None if found is None else self._text(found.get("value", ""))

    def _number(self, element: Element, name: str, default: float) -> float:
        text = self._value(element, name)
        if text is not None and len(self._numbers(text)) > 1:
            raise InputError(f"the {name} {text!r:.60} is not one number. Write one such as 0.25.")
        return default if text is None else float(self._numbers(text)[0])

    def _numbers(self, text: str) -> np.ndarray:
        try:
            numbers = np.array(self._text(text).replace(",", " ").split(), float)
        except ValueError:
            numbers = np.array([])
        if not len(numbers) or not np.isfinite(numbers).all():
            raise InputError(f"{text!r:.60} is not a number. Write one such as 0.25.")
        return numbers

    def _vector(self, step: Element, default: float) -> np.ndarray:
        if step.get("value"):
            return np.broadcast_to(self._numbers(step.get("value", "")), 3)
        return np.array([self._numbers(step.get(axis, str(default)))[0] for axis in "xyz"])

    def _transform(self, shape: Element) -> np.ndarray:
        whole = np.eye(4)
        for step in shape.findall("transform/*"):
            matrix = np.eye(4)
            if step.tag == "translate":
                matrix[:3, 3] = self._vector(step, 0.0)
            elif step.tag == "scale":
                matrix[:3, :3] = np.diag(self._vector(step, 1.0))
            elif step.tag == "rotate":
                angle = math.radians(self._numbers(step.get("angle", ""))[0])
                matrix = trimesh.transformations.rotation_matrix(angle, self._vector(step, 0.0))
            elif step.tag == "matrix":
                numbers = self._numbers(step.get("value", ""))
                size = math.isqrt(len(numbers))
                matrix[:size, :size] = numbers.reshape(size, size)
            else:
                raise InputError(f"a shape is placed by <{step.tag[:40]}>. Give it a <matrix> instead.")
            whole = matrix @ whole
        return whole


def _is_radio_material(bsdf: Element) -> bool:
    """By Sionna's own signs: its plugins, its constants, or an id such as "mat-itu_brick"."""
    return (
        bsdf.get("type", "").endswith("radio-material")
        or any(each.get("name") == "relative_permittivity" for each in bsdf)
        or any(re.match(r"(mat-)?itu[_-]", bsdf.get(key, ""), re.IGNORECASE) for key in ("id", "name"))
    )


def _moved(triangles: np.ndarray, matrix: np.ndarray) -> np.ndarray:
    return (triangles @ matrix[:3, :3].T + matrix[:3, 3])[:, :: -1 if np.linalg.det(matrix) < 0 else 1]
