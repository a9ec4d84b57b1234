"""Pages opened in headless Chromium. Any error or request fails the test that opened them."""

import shutil
from contextlib import contextmanager

import pytest


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium")
    if chromium is None:
        pytest.skip("chromium is not installed")
    api = pytest.importorskip("playwright.sync_api")
    flags = ["--no-sandbox", "--disable-background-networking"]
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=flags)


@pytest.fixture(scope="module")
def opened(browser):
    @contextmanager
    def open_page(file):
        page = browser.new_page(viewport={"width": 1280, "height": 900}, offline=True)
        faults, requests = [], []
        page.on("console", lambda m: m.type in ("error", "warning") and faults.append(m.text))
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(file.as_uri())
        assert faults == []
        yield page
        page.close()
        assert faults == []
        assert [url for url in requests if not url.startswith("data:")] == [file.as_uri()]

    return open_page
