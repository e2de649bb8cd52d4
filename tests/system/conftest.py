import pytest
from playwright.sync_api import expect

from tests.support.browsing import CHROMIUM, chromium
from tests.support.processes import PATIENCE_S

expect.set_options(timeout=1000 * PATIENCE_S)


@pytest.fixture(scope="module")
def browser():
    if CHROMIUM is None:
        pytest.skip("needs Chromium on the PATH")
    with chromium() as browser:
        yield browser


@pytest.fixture
def page(browser):
    """It fails its test on a script's error, a breach of the content policy, or a foreign fetch."""

    def note_request(request):
        if not request.url.startswith(("http://127.0.0.1:", "https://127.0.0.1:", "file:")):
            errors.append(request.url)

    page, errors = browser.new_page(ignore_https_errors=True), []
    page.on("pageerror", errors.append)
    page.on("console", lambda line: "Content Security" in line.text and errors.append(line.text))
    page.on("request", note_request)
    yield page
    page.close()
    assert errors == []
