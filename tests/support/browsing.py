"""Using a page as staff do."""

import shutil
from contextlib import closing, contextmanager
from importlib.resources import files

from playwright.sync_api import sync_playwright

AXE = (files("axe_playwright_python") / "axe.min.js").read_text("utf-8")
WCAG_AA = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"]
WIDTHS = {"phone": 360, "tablet": 1024}
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")


@contextmanager
def chromium():
    with (
        sync_playwright() as playwright,
        closing(playwright.chromium.launch(executable_path=CHROMIUM)) as browser,
    ):
        yield browser


def press(within, words):
    within.get_by_role("button", name=words, exact=True).click()


def follow(within, words):
    within.get_by_role("link", name=words, exact=True).first.click()


def faults(page):
    """What axe-core finds against WCAG AA, with every fold open, and any sideways scrolling."""
    page.wait_for_load_state()
    page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
    if not page.evaluate("'axe' in window"):
        page.evaluate(AXE)
    violations = page.evaluate(
        "runOnly => axe.run({runOnly, resultTypes: ['violations'], preload: false})"
        ".then(found => found.violations.map(each => `${each.id}: ${each.nodes[0].html}`))",
        WCAG_AA,
    )
    too_wide = page.evaluate("document.documentElement.scrollWidth > innerWidth")
    return [f"{page.url}: {each}" for each in (*violations, *["too wide"] * too_wide)]
