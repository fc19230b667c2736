"""A planner on this machine's loopback, a client of its API, and its page worked as a user would."""

import http.client
import json
import re
import subprocess
import sys
import threading
from pathlib import Path
from urllib.parse import quote, urlsplit

import numpy as np

import raytrace as rt

PATIENCE = 180_000  # ms; the first trace may have to compile


class RefusedError(Exception):
    def __init__(self, status, text):
        super().__init__(text)
        self.status = status


class Client:
    """It keeps up with the document and its revision, as one tab does."""

    def __init__(self, address):
        self.address, self.seen = address, {}
        self.port, self.token = urlsplit(address).port, address.rpartition("=")[2]

    def connection(self):
        return http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE / 1000)

    def request(self, method, path, body=None, **headers):
        connection = self.connection()
        try:
            connection.request(method, path, body, {k.replace("_", "-"): v for k, v in headers.items()})
            response = connection.getresponse()
            return response.status, response.read().decode(), response.headers
        finally:
            connection.close()

    def post(self, path, body):
        status, text, _ = self.request("POST", f"/{self.token}/{path}", body)
        if status != 200:
            raise RefusedError(status, json.loads(text)["error"])
        return text

    def call(self, what, /, **body):
        answer = json.loads(self.post(f"api/{what}", json.dumps(self.seen | body)))
        self.seen |= {key: answer[key] for key in ("document", "revision") if key in answer}
        return answer

    def job(self, what, /, **body):
        """Its messages, but for those of progress."""
        lines = self.post(f"api/{what}", json.dumps(self.seen | {"origin": [0, 0]} | body)).splitlines()
        told = [each for each in map(json.loads, lines) if "progress" not in each]
        if told and "error" in told[-1]:
            raise RefusedError(200, told[-1]["error"])
        return told

    def upload(self, name, content):
        return json.loads(self.post(f"upload?name={quote(name, safe='')}", content))["key"]


class OnThread(Client):
    def __init__(self, source=None):
        from raytrace.planner.server import Planner

        self.planner = Planner(source and str(source), 0)
        super().__init__(self.planner.address)
        self._thread = threading.Thread(target=self.planner.serve_until_stopped, daemon=True)
        self._thread.start()

    def stop(self):
        self.planner.jobs.stop(PATIENCE / 1000)
        self.planner.should_exit = True
        self._thread.join()


class AsCommand(Client):
    def __init__(self, *arguments):
        command = [sys.executable, "-m", "raytrace", "planner", "--no-browser", *map(str, arguments)]
        self.process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
        said = self.process.stdout.readline()
        assert said, self.process.communicate()[1]
        super().__init__(re.search(r"http://\S+", said)[0])

    def stop(self):
        """Without warning."""
        if self.process.returncode is None:
            self.process.kill()
            self.process.communicate()


class Desk:
    """Points are the plan's own, in metres."""

    def __init__(self, context, address):
        self.page = page = context.new_page()
        self.complaints, self.requests = [], []
        page.set_default_timeout(30_000)
        page.on("console", self._hear)
        page.on("pageerror", lambda error: self.complaints.append(error.stack or str(error)))
        page.on("request", lambda request: self.requests.append(request.url))
        page.goto(address)

    def _hear(self, said):
        if said.type in ("error", "warning") and "Failed to load resource" not in said.text:
            self.complaints.append(said.text)

    def settle(self):
        """Until the server has every edit, and the map has followed."""
        self.page.wait_for_selector("#map[data-state=done]", timeout=PATIENCE)
        return self

    def shows(self, selector, text):
        self.page.locator(selector).filter(has_text=text).first.wait_for(timeout=PATIENCE)

    def text(self, selector):
        return self.page.locator(selector).inner_text()

    def texts(self, selector):
        return self.page.locator(selector).all_text_contents()

    def table(self, name):
        script = "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
        return self.page.eval_on_selector_all(f"#{name} tbody tr", script)

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def press(self, *names):
        for name in names:
            self.button(name).click()

    def tab(self, name):
        self.page.get_by_role("tab", name=name).click()

    def field(self, label):
        return self.page.get_by_label(label, exact=True).locator("visible=true")

    def fill(self, label, text):
        self.field(label).fill(text)
        self.field(label).press("Enter")

    def choose(self, label, start):
        """The first choice that starts with these words."""
        self.field(label).wait_for()
        words = self.field(label).locator("option").all_text_contents()
        self.field(label).select_option(index=next(n for n, e in enumerate(words) if e.startswith(start)))

    def give(self, button, path):
        with self.page.expect_file_chooser() as asked:
            self.press(button)
        asked.value.set_files(path)

    def keys(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)

    def enter(self, *texts):
        for text in texts:
            self.page.keyboard.type(f"{text}\n")

    def pixel(self, point):
        script = """async ([x, y]) => {
            const { report } = await import(`/${document.body.dataset.token}/report/web/assets/data.js`);
            await new Promise(requestAnimationFrame);
            const place = new DOMPoint(x - report.origin[0], y - report.origin[1]);
            const pixel = place.matrixTransform(document.getElementById("world").getScreenCTM());
            return [pixel.x, pixel.y];
        }"""
        return np.array(self.page.evaluate(script, [float(each) for each in point[:2]]))

    def click(self, *points):
        for point in points:
            self.page.mouse.click(*self.pixel(point))

    def tap(self, *points):
        for point in points:
            self.page.touchscreen.tap(*self.pixel(point))

    def drag(self, start, end, drops=True):
        start, end = self.pixel(start), self.pixel(end)
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*end, steps=4)
        if drops:
            self.page.mouse.up()

    def swipe(self, *fingers):
        """Each finger is its start and its end."""
        ways = np.array([[self.pixel(point) for point in finger] for finger in fingers])
        tools = self.page.context.new_cdp_session(self.page)
        for share in np.linspace(0, 1, 6):
            now = [
                {"x": x, "y": y, "id": n}
                for n, (x, y) in enumerate((1 - share) * ways[:, 0] + share * ways[:, 1])
            ]
            tools.send(
                "Input.dispatchTouchEvent",
                {"type": "touchMove" if share else "touchStart", "touchPoints": now},
            )
        self.page.wait_for_timeout(150)  # Else it is a fling, which swallows the next tap.
        tools.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
        tools.detach()


FLAT = """\
# Surveyed in May.
name: flat
materials:
  panel: {layers: [{material: wood, thickness: 0.02}, {material: glass, thickness: 0.004}]}  # the partition
walls:
  - {name: out, points: [[0, 0], [8, 0], [8, 5], [0, 5], [0, 0]], z: [0, 3], material: brick, thickness: 0.2}
  # It may come down.
  - name: partition
    points: [[4, 0], [4, 5]]
    z: [0, 3]
    material: panel
    openings:
      - {name: door, at: 1, width: 0.9, z: [0, 2.1]}
slabs:
  - {outline: [[-0.1, -0.1], [8.1, -0.1], [8.1, 5.1], [-0.1, 5.1]], z: [-0.2, 0], material: concrete}
  - {outline: [[-0.1, -0.1], [8.1, -0.1], [8.1, 5.1], [-0.1, 5.1]], z: [3, 3.2], material: concrete}
rooms:
  - {name: west, outline: [[0, 0], [4, 0], [4, 5], [0, 5]]}
  - {name: east, outline: [[4, 0], [8, 0], [8, 5], [4, 5]]}
transmitters:
  - {name: A1, position: [1, 1, 2.5]}  # by the socket
"""
CORNERS = [
    {"name": f"A{n}", "position": [*xy, 2.5]} for n, xy in enumerate([(1, 1), (7, 1), (7, 4), (1, 4)], 1)
]


def flat_file(text=FLAT):
    """In the working folder."""
    (path := Path("flat.yaml").absolute()).write_text(text, "utf-8")
    return path


def survey_of(plan):
    """The levels that it gives from its first transmitter, as a CSV file's bytes."""
    points = [(x, y, 1.2) for x in (0.7, 2.1, 3.3, 4.8, 6.1, 7.3) for y in (0.8, 2.6, 3.4, 4.3)]
    tx = plan.transmitters[0].position
    losses = rt.trace(plan, tx, points, (6.24e9, 6.74e9), rt.Settings.draft()).channel().local_mean_loss_db
    rows = [",".join(map(str, [*tx, *point, loss])) for point, loss in zip(points, losses, strict=True)]
    return "\n".join(["tx_x,tx_y,tx_z,rx_x,rx_y,rx_z,path_loss_db", *rows]).encode()
