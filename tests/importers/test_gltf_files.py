"""glTF files that need more than plain triangles."""

import base64
import importlib.util
import json
import struct

import numpy as np
import pytest
from support.drawings import FLAT, flat_boxes, mismatch

DRACO = "KHR_draco_mesh_compression"


def flat(*, is_quantised=False):
    """The document and its buffer, with y up."""
    corners = flat_boxes().triangles.reshape(-1, 3)[:, [0, 2, 1]] * [1, 1, -1]
    accessor = {"bufferView": 0, "componentType": 5126, "count": len(corners), "type": "VEC3"}
    node, data = {"name": "concrete", "mesh": 0}, corners.astype("<f4").tobytes()
    if is_quantised:
        accessor |= {"componentType": 5122, "normalized": True}
        node["scale"], data = [32.767] * 3, np.round(corners * 1000).astype("<i2").tobytes()
    return {
        "asset": {"version": "2.0"},
        "scenes": [{"nodes": [0]}],
        "nodes": [node],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}],
        "accessors": [accessor],
        "bufferViews": [{"buffer": 0, "byteLength": len(data)}],
        "buffers": [{"byteLength": len(data)}],
    }, data


@pytest.fixture(params=["glb", "gltf"])
def packed(request):
    def pack(document, data):
        if request.param == "gltf":
            document["buffers"][0]["uri"] = "data:;base64," + base64.b64encode(data).decode()
            return json.dumps(document), "flat.gltf"
        text = json.dumps(document).encode()
        text += b" " * (-len(text) % 4)
        body = struct.pack("<I4s", len(text), b"JSON") + text + struct.pack("<I4s", len(data), b"BIN") + data
        return struct.pack("<4sII", b"glTF", 2, 12 + len(body)) + body, "flat.glb"

    return pack


@pytest.mark.parametrize("is_listed", [True, False])
def test_draco_is_named_and_nothing_else_is_printed(refusal, packed, caplog, monkeypatch, is_listed):
    monkeypatch.setattr(importlib.util, "find_spec", lambda _: None)
    document, data = flat()
    document["extensionsRequired"] = [DRACO] * is_listed
    document["meshes"][0]["primitives"][0]["extensions"] = {DRACO: {"bufferView": 0}}
    del document["accessors"][0]["bufferView"]
    assert "compressed with Draco" in refusal(*packed(document, data))
    assert not caplog.records


def test_the_plain_copy_of_a_draco_mesh_is_read(imported, packed, caplog):
    document, data = flat()
    document["meshes"][0]["primitives"][0]["extensions"] = {DRACO: {"bufferView": 0}}
    assert mismatch(imported(*packed(document, data)).plan, FLAT) < 1e-3
    assert not caplog.records


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"extensionsRequired": ["EXT_meshopt_compression"]}, "compressed with meshopt"),
        ({"extensionsRequired": ["ACME_voxels"]}, "extension ACME_voxels"),
        ({"nodes": [{"mesh": 0, "extensions": {"EXT_mesh_gpu_instancing": {}}}]}, "gpu_instancing"),
        ({"meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "mode": 6}]}]}, "triangle fans"),
    ],
)
def test_what_would_lose_faces_is_refused(refusal, packed, changes, cause):
    document, data = flat()
    assert cause in refusal(*packed(document | changes, data))


def test_quantised_vertices_and_extensions_for_looks(imported, packed):
    document, data = flat(is_quantised=True)
    document["extensionsRequired"] = ["KHR_mesh_quantization", "KHR_texture_basisu", "KHR_materials_unlit"]
    document["scenes"].append({"nodes": []})
    result = imported(*packed(document, data))
    assert (result.units, {wall.material for wall in result.plan.walls}) == ("m", {"concrete"})
    assert mismatch(result.plan, FLAT) < 1e-3
    assert "1 scene besides the file's default." in result.skipped
