"""A report in a browser, worked by mouse and read off the screen."""

import io
import re

import numpy as np
from PIL import Image

_ROWS = "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"


class Reading:
    def __init__(self, page, path):
        self.page, self.address, self.complaints, self.requests = page, path.as_uri(), [], []
        page.on(
            "console", lambda said: said.type in ("error", "warning") and self.complaints.append(said.text)
        )
        page.on("pageerror", lambda error: self.complaints.append(str(error)))
        page.on("request", lambda request: self.requests.append(request.url))
        page.on("websocket", lambda socket: self.requests.append(socket.url))
        page.goto(self.address)

    def choose(self, **labels):
        for menu, label in labels.items():
            self.page.select_option(f"#{menu}", label=label)

    def texts(self, selector):
        return self.page.locator(selector).all_text_contents()

    def table(self, name):
        return self.page.eval_on_selector_all(f"#{name} tbody tr", _ROWS)

    def terms(self, name):
        return dict(zip(self.texts(f"#{name} dt"), self.texts(f"#{name} dd"), strict=True))

    def curve(self, chart, number=0):
        """The x and y that a chart draws."""
        script = "(chart, number) => [chart.data[number].x, chart.data[number].y]"
        return np.array(self.page.eval_on_selector(f"#{chart}", script, number), float)

    def pixel_on(self, chart, x, y):
        script = """({ _fullLayout: { xaxis, yaxis } }, [x, y]) =>
            [xaxis._offset + xaxis.l2p(x), yaxis._offset + yaxis.l2p(y)]"""
        return self.box(f"#{chart}")[:2] + self.page.eval_on_selector(f"#{chart}", script, [x, y])

    def box(self, selector):
        """On the screen, as left, top, right and bottom. An SVG shape's stroke is left out."""
        return np.array(
            self.page.eval_on_selector(
                selector,
                "node => { const box = node.getBoundingClientRect();"
                " return [box.left, box.top, box.right, box.bottom]; }",
            )
        )

    def pixel(self, place, outer):
        """Of a place in the plan, going by where the brick wall is drawn, whose bounds are `outer`."""
        left, top, right, bottom = self.box("#plan [data-material=brick]")
        across, up = np.subtract(place[:2], outer[:2]) / np.subtract(outer[2:], outer[:2])
        return left + across * (right - left), bottom - up * (bottom - top)

    def tip_at(self, pixel):
        self.page.mouse.move(*pixel)
        return self.texts("#tip:visible > *")

    def colours_at(self, pixels):
        picture = Image.open(io.BytesIO(self.page.screenshot())).convert("RGB")
        return np.array([picture.getpixel(tuple(map(round, each))) for each in pixels])


def numbers_in(text):
    return [float(each) for each in re.findall(r"-?\d+\.?\d*", text)]
