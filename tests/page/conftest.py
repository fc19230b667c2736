"""Headless Chromium, if it is installed. Every page that it opens must stay quiet and off the network."""

import shutil

import pytest

pytest.register_assert_rewrite("reading")

LAPTOP = {"viewport": {"width": 1366, "height": 768}}


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if program is None:
        pytest.skip("Chromium is not installed")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        chromium = driver.chromium.launch(executable_path=program)
        yield chromium
        chromium.close()


@pytest.fixture
def opened(browser):
    from reading import Reading

    readings = []

    def open_page(path, **device):
        readings.append(Reading(browser.new_context(offline=True, **device or LAPTOP).new_page(), path))
        return readings[-1]

    yield open_page
    for each in readings:
        each.page.context.close()
        assert each.complaints == []
        assert each.requests == [each.address]


@pytest.fixture
def desk(browser, planner):
    """Opens a planner's page. It may ask nothing of any other server."""
    from support.planner import Desk

    desks = []

    def open_desk(server, refines=False, **device):
        if server.call("status")["document"] and server.seen["revision"] == 0 and not refines:
            server.call("edit", options={"refines": False})
        desks.append(Desk(browser.new_context(**device or LAPTOP), server.address))
        desks[-1].server = server
        return desks[-1]

    yield open_desk
    for each in desks:
        each.page.context.close()
        assert each.complaints == []
        own = f"http://127.0.0.1:{each.server.port}/", "data:", "blob:"
        assert [url for url in each.requests if not url.startswith(own)] == []
