"""What a glTF file asks of its reader beyond plain triangles, which trimesh would pass over in silence."""

import importlib.util
import json
import struct
from typing import Any

from raytrace.errors import InputError
from raytrace.importers.guarded import json_of
from raytrace.importers.repairs import Repairs, listed

_DRACO, _INSTANCES = "KHR_draco_mesh_compression", "EXT_mesh_gpu_instancing"
_COMPRESSIONS = {_DRACO: "Draco", "EXT_meshopt_compression": "meshopt", "KHR_meshopt_compression": "meshopt"}
# These change how it looks, and not where its faces are.
_LOOKS = {"materials", "texture", "lights", "techniques", "technique", "animation", "xmp", "audio"}
_FULL_SCALE = {5120: 127, 5121: 255, 5122: 32767, 5123: 65535}  # by an accessor's componentType
_FAN = 6
_JSON_START = 20  # of a GLB, after the file's header and that of its first chunk


def plain_gltf(content: bytes, repairs: Repairs) -> bytes:
    """The same scene as trimesh reads it rightly. Raises InputError if there is no such thing."""
    is_binary = content.startswith(b"glTF")
    end = _JSON_START + struct.unpack_from("<I", content, 12)[0] if is_binary else len(content)
    document = json_of(content[_JSON_START * is_binary : end])
    _check_extensions(document)
    for mesh in document.get("meshes", ()):
        for primitive in mesh["primitives"]:
            if "sparse" in _positions(document, primitive) or primitive.get("mode") == _FAN:
                raise InputError(
                    "it has sparse vertices or triangle fans, which are not read. Export plain triangles."
                )
            if "bufferView" in _positions(document, primitive):
                primitive.get("extensions", {}).pop(_DRACO, None)  # It has a plain copy too.
    _scale_quantised(document)
    _note_unread(document, repairs)
    text = json.dumps(document).encode()
    if not is_binary:
        return text
    text += b" " * (-len(text) % 4)
    size = _JSON_START + len(text) + len(content) - end
    return content[:8] + struct.pack("<II", size, len(text)) + b"JSON" + text + content[end:]


def _check_extensions(document: dict[str, Any]) -> None:
    needed = list(document.get("extensionsRequired", ()))
    # Exporters do not always list what their meshes cannot do without.
    needed += [_INSTANCES for node in document.get("nodes", ()) if _INSTANCES in node.get("extensions", ())]
    needed += [
        _DRACO
        for mesh in document.get("meshes", ())
        for each in mesh["primitives"]
        if _DRACO in each.get("extensions", ()) and "bufferView" not in _positions(document, each)
    ]
    for name in needed:
        is_read = name == "KHR_mesh_quantization" or (name == _DRACO and importlib.util.find_spec("DracoPy"))
        if is_read or _LOOKS & set(name.split("_")[1:2]):
            continue
        if name in _COMPRESSIONS:
            raise InputError(
                f"its meshes are compressed with {_COMPRESSIONS[name]} ({name}), which is not read. Export it"
                " again without compression."
            )
        raise InputError(
            f"it needs the glTF extension {name:.60}, which is not read. Export it again without that."
        )


def _positions(document: dict[str, Any], primitive: dict[str, Any]) -> dict[str, Any]:
    index = primitive["attributes"].get("POSITION")
    return {} if index is None else document["accessors"][index]


def _scale_quantised(document: dict[str, Any]) -> None:
    """Normalised integers are fractions of their full scale, so a new node shrinks their mesh."""
    nodes = document.get("nodes", [])
    for node in [each for each in nodes if "mesh" in each]:
        accessors = [_positions(document, each) for each in document["meshes"][node["mesh"]]["primitives"]]
        scales = {_FULL_SCALE[each["componentType"]] if each.get("normalized") else 1 for each in accessors}
        if len(scales) > 1:
            raise InputError("a mesh is quantised in several ways. Export it again without quantisation.")
        if scales - {1}:
            node.setdefault("children", []).append(len(nodes))
            name = node.pop("name", None) or str(len(nodes))
            nodes.append({"name": name, "mesh": node.pop("mesh"), "scale": [1 / scales.pop()] * 3})


def _note_unread(document: dict[str, Any], repairs: Repairs) -> None:
    nodes, meshes = document.get("nodes", ()), document.get("meshes", ())
    repairs.count("skipped", "scene", "besides the file's default.", len(document.get("scenes", ())[1:]))
    repairs.count(
        "skipped",
        "pose",
        "by a skin or by morph weights. The mesh is read at rest.",
        sum("skin" in each or any(each.get("weights", ())) for each in (*nodes, *meshes)),
    )
    if names := sorted(
        {name for node in nodes for name in node.get("extensions", ())} - {"KHR_lights_punctual"}
    ):
        repairs.say("skipped", f"The glTF extensions {listed(names)}.")
