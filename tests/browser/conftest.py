"""Pages in real Chromium. Each test also fails if its page logs an error or calls anything but the service."""

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.browser import FLAGS, chromium
from tests.support.listening import listening

# Only a failing test waits this long, and a loaded machine may need much of it.
PATIENCE_MS = 120_000
expect.set_options(timeout=PATIENCE_MS)

NOTE_BLOBS = """{
    const create = URL.createObjectURL;
    window.blobs = new Map();
    URL.createObjectURL = (blob) => {
        const address = create(blob);
        blobs.set(address, blob);
        return address;
    };
}"""


@pytest.fixture(scope="package")
def url():
    with listening() as address:
        yield address


@pytest.fixture(scope="package")
def browser():
    program = chromium()
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=FLAGS)


@pytest.fixture
def visit(browser, url):
    """Opens a path. Chromium logs each refusal as an error, so a test names the statuses that it provokes."""
    contexts, faults = [], []

    def opened(path="/", *, service=url, refusals=(), **options):
        def note_error(message):
            if message.type == "error" and not any(f"status of {status}" in message.text for status in refusals):
                faults.append(message.text)

        def note_request(request):
            if not request.url.startswith((f"{service}/", f"blob:{service}/", "data:")):
                faults.append(request.url)

        contexts.append(browser.new_context(**{"viewport": {"width": 1400, "height": 850}} | options))
        page = contexts[-1].new_page()
        page.set_default_timeout(PATIENCE_MS)
        page.add_init_script(NOTE_BLOBS)
        page.on("console", note_error)
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("request", note_request)
        page.goto(service + path)
        return page

    yield opened
    for context in contexts:
        context.close()
    assert faults == []
