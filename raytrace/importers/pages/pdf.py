"""One page of a PDF file: its paths, or the picture that it is a scan of."""

import math
import os
import re
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pypdfium2 as pdfium
import pypdfium2.raw as raw

from raytrace.errors import Argument, InputError
from raytrace.importers.draft import Draft
from raytrace.importers.guarded import read_bytes
from raytrace.importers.pages import pdf_trial
from raytrace.importers.pages.canvas import Canvas
from raytrace.importers.pages.page import add_page
from raytrace.importers.pages.pdf_paths import Painter
from raytrace.importers.pages.pdf_texts import texts_of

MOST_BYTES = 200_000_000
MOST_PAGES = 2000
SECONDS = 10
"""To open a page, and one more for each megabyte."""
_CAN_GROW = re.compile(
    rb"/XObject|/Filter|#|\sBI\s"
)  # forms, packed streams, names in code, and inline pictures
_FEW_POINTS = 400  # in a stamp or a frame over a scan
_MOST_PIXELS = 16e6
_MOST_SCANNED = 300e6
_PDFIUM = threading.Lock()  # It serves one thread at a time.


def read(path: Path, draft: Draft) -> None:
    content = read_bytes(path, MOST_BYTES)
    with _PDFIUM, _opened(content) as document:
        page = document[_page_number(document, content, draft) - 1]
        canvas = Canvas(*page.get_size())
        painter = Painter(page, canvas)
        covered = sum(area for area, _ in painter.pictures) / canvas.page.area
        points = sum(len(each.points) for each in canvas.strokes)
        is_scan = covered > 0.1 and points < _FEW_POINTS * (5 if covered > 0.6 else 0.1)
        if is_scan:
            zoom = _zoom(painter.pictures, canvas.page.area)
            image = page.render(zoom, draw_annots=False, may_draw_forms=False).to_pil().copy()
        else:
            hidden = painter.hidden_layers()
            for text in texts_of(page, hidden):
                canvas.write(text)
    if is_scan:
        from raytrace.importers.pictures.reader import read_image  # slow to import

        zoom = image.width / canvas.page.bounds[2]
        read_image(image, draft, draft.options.scale and draft.options.scale / zoom, zoom)
        draft.scale, draft.units = draft.options.scale, "points"
    else:
        draft.repairs.count("skipped", "picture", "on the page.", len(painter.pictures))
        add_page(canvas, hidden, draft)


@contextmanager
def _opened(content: bytes) -> Iterator[pdfium.PdfDocument]:
    """No form environment is set up, so no script or action in the file can run."""
    if b"%PDF-" not in content[:1024]:
        raise InputError("this is not a PDF file. Export or copy it again.")
    if b"%%EOF" not in content[-4096:]:
        raise InputError("the PDF file ends early. Export or copy it again.")
    try:
        document = pdfium.PdfDocument(content)
    except pdfium.PdfiumError as error:
        if error.err_code in (raw.FPDF_ERR_PASSWORD, raw.FPDF_ERR_SECURITY):
            raise InputError("the PDF file is encrypted. Save a copy with no password.") from None
        raise InputError("the PDF file is damaged, or has no pages. Export or copy it again.") from None
    try:
        yield document
    finally:
        document.close()


def _page_number(document: pdfium.PdfDocument, content: bytes, draft: Draft) -> int:
    count, wanted = len(document), draft.options.page
    draft.pages = count
    if count > MOST_PAGES:
        raise InputError(
            f"it has {count:,} pages, over the limit of {MOST_PAGES:,}. Save the plan's page alone."
        )
    if wanted and wanted > count:
        raise InputError(Argument("page") + f": there is no page {wanted}. The last is {count}.")
    number = wanted or int(count == 1)
    if _CAN_GROW.search(content):
        number = _tried(content, number)
    number = draft.page = number or pdf_trial.first_drawn(document)
    if count > 1 and not wanted:
        draft.doubt(
            f"The file has {count} pages, and page {number} is read. Choose another with "
            + Argument("page")
            + "."
        )
    return number


def _tried(content: bytes, number: int) -> int:
    seconds = SECONDS + len(content) / 1e6
    command = [sys.executable, "-P", pdf_trial.__file__, str(number)]
    paths = {**os.environ, "PYTHONPATH": str(Path(pdfium.__file__).parents[1])}
    try:
        done = subprocess.run(
            command, input=content, capture_output=True, timeout=seconds, env=paths, check=True
        )
    except (subprocess.TimeoutExpired, subprocess.CalledProcessError):
        raise InputError(
            f"the page is damaged, or opening it goes over the limit of {seconds:.0f} s or"
            f" {pdf_trial.MOST_MEMORY / 1e9:g} GB. Export the floor plan alone."
        ) from None
    return int(done.stdout.split()[-1])


def _zoom(pictures: list[tuple[float, float]], page_area: float) -> float:
    """In pixels per point: that of the scan itself, within limits."""
    if sum(area * zoom**2 for area, zoom in pictures) > _MOST_SCANNED:
        raise InputError(
            f"the scan is over the limit of {_MOST_SCANNED / 1e6:g} million pixels. Scan it more coarsely."
        )
    return min(max(max(pictures)[1], 0.5), math.sqrt(_MOST_PIXELS / page_area))
