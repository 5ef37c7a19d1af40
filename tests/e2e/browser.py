"""Chromium on a demo hub, able to reach nothing else."""

import os
import re
import shutil
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

# Only a failure waits this long. A loaded machine needs tens of seconds for a page.
TIMEOUT_MS = 180_000
expect.set_options(timeout=TIMEOUT_MS)
_OFFLINE = [
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--no-proxy-server",
    "--disable-background-networking",
]


@contextmanager
def chromium():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    assert path, "chromium is missing: scripts/test installs it"
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=_OFFLINE)
        yield browser
        browser.close()


@contextmanager
def new_page(browser, **options):
    """A page with an empty cache. `errors` collects what the cards' modules throw or log."""
    defaults = {"viewport": {"width": 1500, "height": 1000}, "locale": "en-GB"}
    context = browser.new_context(**defaults | options, service_workers="block")
    context.set_default_timeout(TIMEOUT_MS)
    page = context.new_page()
    page.errors = []

    def note(text):
        if re.search(r"/kh_budget_mpc/|kh-\w+-card", text):
            page.errors.append(text)

    page.on("pageerror", lambda error: note(f"{error.message} {error.stack}"))
    page.on("console", lambda log: log.type == "error" and note(f"{log.text} {log.location}"))
    try:
        yield page
    finally:
        context.close()


def log_in(browser, url, username, password):
    """The browser's stored state after signing in."""
    with new_page(browser) as page:
        page.goto(url)
        page.locator("input[name=username]").fill(username)
        page.locator("input[name=password]").fill(password)
        page.keyboard.press("Enter")
        page.wait_for_function("localStorage.hassTokens")
        return page.context.storage_state()


@contextmanager
def signed_in(demo):
    """Opens signed-in pages. Use it per test: Playwright's event loop would upset async ones."""
    with chromium() as browser:
        state = log_in(browser, demo.url, demo.username, demo.password)
        yield lambda **options: new_page(browser, storage_state=state, **options)


def keep(page, name):
    """Screenshots to look at, if a folder is named for them."""
    if folder := os.environ.get("KH_BUDGET_MPC_SCREENSHOTS"):
        page.wait_for_timeout(800)
        page.screenshot(path=Path(folder) / f"{name}.png")
