"""Who is answered, and which files can be reached."""

import json
import signal
import sys
from pathlib import Path

import psutil
import pytest
from support import patterns
from support.planner import RefusedError, flat_file

from raytrace.cli import main


def test_every_address_needs_the_token(planner):
    tab = planner(flat_file())
    wrong = "0" * len(tab.token)
    for method, path in (
        ("GET", "/"),
        ("GET", f"/?token={wrong}"),
        ("GET", f"/?token={tab.token[:-1]}"),
        ("GET", "/?token=%C3%A9"),
        ("GET", f"/{wrong}/planner/assets/main.js"),
        ("POST", f"/{wrong}/api/document"),
        ("POST", "/api/document"),
        ("POST", f"/{wrong}/upload?name=a.json"),
    ):
        status, text, _ = tab.request(method, path)
        assert (status, tab.token in text) == (403, False), path
    status, _, headers = tab.request("GET", f"/?token={tab.token}")
    assert status == 200
    assert "script-src 'self';" in headers["Content-Security-Policy"]
    assert "frame-ancestors 'none'" in headers["Content-Security-Policy"]


def test_another_host_or_origin_is_refused_even_with_the_token(planner):
    tab = planner(flat_file())

    def status(**headers):
        return tab.request("POST", f"/{tab.token}/api/document", "{}", **headers)[0]

    assert status(Host=f"localhost:{tab.port}", Origin=f"http://localhost:{tab.port}") == 200
    assert status(Host=f"planner.example:{tab.port}") == 403
    assert status(Host="127.0.0.1") == 403
    for origin in "http://planner.example", "null", f"http://127.0.0.1:{tab.port + 1}":
        assert status(Origin=origin) == 403


def test_only_the_page_s_own_files_are_served(planner):
    tab = planner(flat_file())
    assert tab.request("GET", f"/{tab.token}/planner/assets/main.js")[2]["Content-Type"].startswith(
        "text/javascript"
    )
    for path in "planner/app.py", "planner/assets/../app.py", "flat.yaml", str(flat_file()), "api/document":
        assert tab.request("GET", f"/{tab.token}/{path}")[0] == 404


def test_uploads_are_limited_whether_or_not_they_tell_their_size(planner, monkeypatch):
    monkeypatch.setattr("raytrace.planner.uploads.MOST_BYTES", 1000)
    tab = planner()
    assert tab.upload("small.png", bytes(1000))
    for content in bytes(1001), iter([bytes(600), bytes(600)]):
        with pytest.raises(RefusedError, match="over the limit") as refusal:
            tab.upload("large.png", content)
        assert refusal.value.status == 413


@pytest.mark.parametrize("name", ["../up.yaml", "sub/in.yaml", "..\\up.yaml", "..", "a\0.yaml", "x" * 300])
def test_a_name_cannot_lead_out_of_the_folder(planner, name):
    tab = planner(flat_file())
    tab.call("document")
    for action in lambda: tab.upload(name, b"{}"), lambda: tab.call("save", name=name):
        with pytest.raises(RefusedError, match="cannot be a file's name"):
            action()
    assert [each.name for each in Path("..").rglob("*.yaml")] == ["flat.yaml"]


def test_only_pattern_files_that_the_user_gave_are_read(planner, tmp_path):
    (private := tmp_path / "private.csv").write_text(patterns.csv(patterns.dipole()))
    tab = planner(flat_file())
    tab.call("document")
    tab.call("edit", changes={"transmitters": [{"position": [1, 1, 2], "antenna": str(private)}]})
    (fault,) = tab.job("map", study="coverage", floor=0)[1]["faults"]
    assert fault["place"] == ["transmitters", 0, "antenna"]
    assert "nor a pattern file that you gave" in fault["text"]
    with pytest.raises(RefusedError, match="that you gave"):
        tab.job("place", goal="coverage", anchors=1, replace=True, tx_antenna=str(private))
    with pytest.raises(RefusedError, match="has a fault"):
        tab.job("export", kind="report")


def test_an_uploaded_scene_cannot_name_other_files(planner, tmp_path):
    tab = planner()
    scene = f'<scene><shape type="ply"><string name="filename" value="{tmp_path}/a.ply"/></shape></scene>'
    gltf = json.dumps({"buffers": [{"uri": f"{tmp_path}/a.bin"}]})
    for name, content in ("scene.xml", scene), ("scene.gltf", gltf):
        with pytest.raises(RefusedError, match="needs other files"):
            tab.job("import", upload=tab.upload(name, content.encode()))


def test_an_uploaded_survey_cannot_name_other_files(planner, tmp_path):
    (private := tmp_path / "private.s2p").write_text(
        "# GHz S RI R 50\n" + "".join(f"{f} 0 0 .001 0 .001 0 0 0\n" for f in (6, 6.5, 7))
    )
    tab = planner(flat_file())
    tab.call("document")
    rows = "".join(f"1,1,2,{x},3,1,{private}\n" for x in (2, 3, 5, 6, 7))
    key = tab.upload("links.csv", f"tx_x,tx_y,tx_z,rx_x,rx_y,rx_z,file\n{rows}".encode())
    with pytest.raises(RefusedError, match="names other files"):
        tab.job("calibrate", upload=key)


@pytest.mark.parametrize("body", ["", "[]", "{", '{"document": NaN}', '{"revision": "x"}', "[" * 100_000])
def test_a_malformed_request_gets_an_error(planner, body):
    with pytest.raises(RefusedError) as refusal:
        planner(flat_file()).post("api/edit", body)
    assert refusal.value.status == 400


@pytest.mark.skipif(sys.platform == "win32", reason="It sends Ctrl-C as a signal")
def test_the_command_listens_on_loopback_and_stops_quietly(planner, capsys):
    tab = planner("townhouse", as_command=True)
    assert tab.call("document")["name"] == "townhouse.yaml"
    process = psutil.Process(tab.process.pid)
    sockets = (getattr(process, "net_connections", None) or process.connections)()
    assert [tuple(each.laddr) for each in sockets if each.status == "LISTEN"] == [("127.0.0.1", tab.port)]

    assert main(["planner", "--no-browser", "--port", str(tab.port)]) == 2
    assert f"--port {tab.port} cannot be used" in capsys.readouterr().err
    tab.process.send_signal(signal.SIGINT)
    assert (tab.process.communicate(timeout=30)[1], tab.process.returncode) == ("", 0)


def test_a_file_that_cannot_be_opened_is_refused_before_listening(planner, capsys):
    for source, cause in (flat_file("walls: [{}]"), "walls[0]"), ("absent.dxf", "absent.dxf"):
        assert main(["planner", str(source), "--no-browser"]) == 2
        assert cause in capsys.readouterr().err
