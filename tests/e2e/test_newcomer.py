"""From a hub with only a stock bridge to a dashboard with a plan and a saving, by clicking."""

import re
from datetime import datetime, timedelta

import pytest
from playwright.sync_api import expect

from simulation_harness.demo.demo import running_demo
from tests.e2e.browser import keep, signed_in
from tests.e2e.cards import BUDGET, CONTROLS, MONEY, PLAN, call
from tests.e2e.flow import Flow

pytestmark = pytest.mark.e2e

ROOM = re.compile(r"^\s*Temperature\s+Living room")
TARIFF = "29c\n4am-7am 14c\n1pm-4pm 14c\n4pm-7pm 43c"


def set_up(page, hub):
    """Returns how many fields were in view on the way."""
    flow, fields = Flow(page), 0
    flow.start()
    for title, answer in (
        ("Connect your heat pump", lambda: flow.pick("Heat pump", "Ecodan")),
        ("Your heating", lambda: flow.dialog.get_by_text("Floor heating, alone").click()),
        ("Where is the temperature measured?", lambda: flow.pick("Room temp", ROOM, "Living room")),
        ("How warm?", lambda: None),
        ("What does electricity cost?", lambda: flow.dialog.locator("textarea").first.fill(TARIFF)),
    ):
        flow.step(title)
        expect(flow.dialog.locator("ha-selector").first).to_be_visible()
        answer()
        fields += flow.fields_in_view()
        flow.submit(title.split()[-1].strip("?"))
    flow.step("Summary")
    fields += flow.fields_in_view()
    flow.finish(hub.weather_url)
    return fields


def check_dashboard(page):
    expect(page.locator(f"{PLAN} svg [data-series=predicted]")).to_be_attached()
    expect(page.locator(f"{PLAN} .sentence")).to_have_text("Watching only")
    expect(page.locator(f"{MONEY} .sentence")).to_have_text(re.compile(r"Would have saved.*€\d"))
    expect(page.locator(f"{MONEY} [data-table=choices] tbody tr")).to_have_count(4)
    expect(page.locator(BUDGET)).to_contain_text("1 Kh (kelvin-hour) is one hour")
    expect(page.locator(f"{CONTROLS} [data-check]:visible")).to_have_count(6)
    expect(page.locator(f"{CONTROLS} [data-check=flow_mode][data-level=ok]")).to_be_visible()
    expect(page.locator("hui-thermostat-card:visible")).to_contain_text("Watching only")
    keep(page, "first_dashboard")


def check_controls(page):
    controls = page.locator(CONTROLS)

    def press(name):
        controls.get_by_role("button", name=name).click()

    press("Boost for 3 hours")
    expect(controls.locator(".note")).to_contain_text("Boost until")
    press("End the boost")
    press("Away until")
    back = datetime.now().astimezone() + timedelta(days=3)
    controls.get_by_label("Warm again by").fill(f"{back:%Y-%m-%d}T17:30")
    press("Set")
    expect(controls.locator(".note")).to_have_text(re.compile(rf"Away until.* {back.day} .*17:30"))
    press("We are back")
    expect(controls.locator(".note")).to_have_count(0)
    press("Active")
    expect(controls.locator(".sentence")).to_have_text("Controlling the heating")
    expect(page.locator("hui-thermostat-card:visible")).not_to_contain_text("Watching only")


def test_from_an_empty_hub_to_a_plan_and_a_saving_in_eight_fields(tmp_path, socket_enabled):
    with running_demo(tmp_path, empty=True) as hub, signed_in(hub) as browse, browse() as page:
        # A page that has shown any dashboard has already loaded its cards, and ours were not there.
        page.goto(hub.url)
        call(page, type="lovelace/dashboards/create", url_path="my-home", title="My home")
        call(page, type="lovelace/config/save", url_path="my-home", config={"views": [{}]})
        page.goto(f"{hub.url}/my-home")
        expect(page.locator("hui-view")).to_be_attached()
        page.locator("#sidebar-config").click()
        page.get_by_role("link", name="Devices & services").click()

        assert 5 <= set_up(page, hub) <= 8
        page.locator("ha-sidebar").get_by_role("link", name="Kh-budget MPC").click()

        check_dashboard(page)
        check_controls(page)
        assert page.errors == []
