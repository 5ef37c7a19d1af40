"""The set-up dialog, clicked through."""

import re

from playwright.sync_api import expect

from tests.e2e.browser import keep


class Flow:
    def __init__(self, page):
        self.page = page
        self.dialog = page.locator("dialog-data-entry-flow")

    def pick(self, label, option, search=None):
        field = self.dialog.locator("ha-selector").filter(has_text=re.compile(rf"^\s*{label}"))
        field.get_by_role("button").first.click()
        self.dialog.get_by_placeholder("Search").fill(search or option)
        self.dialog.get_by_role("option", name=option).first.click()
        expect(self.dialog.get_by_role("listbox")).to_have_count(0)

    def step(self, title):
        expect(self.dialog.get_by_text(title, exact=True)).to_be_visible()

    def submit(self, name):
        keep(self.page, f"flow_{name}")
        self.dialog.get_by_role("button", name=re.compile("Submit|Next")).click()

    def start(self):
        self.page.get_by_role("button", name="Add integration").click()
        self.page.locator("dialog-add-integration input").first.fill("Kh-budget")
        self.page.locator("dialog-add-integration").get_by_text("Kh-budget MPC").click()

    def fields_in_view(self):
        fields = self.dialog.locator("ha-form ha-selector").all()
        # A field of several entities or lines is built from more selectors inside it.
        own = "(field) => field.getRootNode().host.localName === 'ha-form'"
        return sum(field.is_visible() and field.evaluate(own) for field in fields)

    def finish(self, weather_url):
        self.step("Summary")
        self.dialog.get_by_text("Expert settings").click()
        server = self.dialog.get_by_role("textbox", name="Open-Meteo server")
        server.fill(weather_url)
        server.blur()
        # Left at its default, the hub would call the real service.
        form = self.dialog.locator("ha-form").first
        assert form.evaluate("(form) => form.data.expert.open_meteo_url") == weather_url
        self.submit("planning")
        finish = self.dialog.get_by_role("button", name=re.compile("finish", re.I))
        expect(finish).to_be_visible()
        keep(self.page, "flow_done")
        finish.click()
