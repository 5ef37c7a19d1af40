"""A newcomer's path through the real frontend, on the demo hub."""

import re

import pytest
from playwright.sync_api import expect

from tests.e2e.browser import keep, signed_in
from tests.e2e.cards import BUDGET, CONTROLS, MONEY, PLAN, call, figure, plotted
from tests.e2e.flow import Flow

pytestmark = pytest.mark.e2e

ZONE_NAME = "<img src=x> & 'Den'"


@pytest.fixture
def browse(demo_hub):
    with signed_in(demo_hub) as browse:
        yield browse


def add_controller(page, url, weather_url):
    page.goto(f"{url}/config/integrations/dashboard")
    spare = {"name": "Spare setpoint", "min": 20, "max": 60, "initial": 35, "step": 0.5}
    call(page, type="input_number/create", unit_of_measurement="°C", **spare)
    flow = Flow(page)
    flow.start()
    flow.step("Connect your heat pump")
    flow.dialog.get_by_role("textbox", name="Name").fill("Annex")
    flow.submit("user")
    flow.step("Your heating")
    flow.pick("Flow setpoint", "Spare setpoint")
    flow.submit("heat_pump")
    flow.step("What the heat pump measures")
    flow.pick("Outdoor temperature", "Outdoor temperature")
    flow.pick("Flow temperature", "Supply temperature")
    flow.pick("Heat output", "Heat output")
    flow.submit("sensors")
    flow.step("Where is the temperature measured?")
    flow.dialog.get_by_text("Name, floor sensor, windows and valve").click()
    flow.dialog.get_by_role("textbox", name="Name").fill(ZONE_NAME)
    flow.pick("Room temperature", "Air temperature")
    flow.submit("zone")
    flow.step("How warm?")
    flow.submit("comfort")
    flow.step("What does electricity cost?")
    flow.submit("prices")
    flow.finish(weather_url)


def add_card(page, name, tag):
    page.get_by_role("button", name="Add card").first.click()
    page.get_by_role("tab", name="By card").click()
    picker = page.locator("hui-card-picker")
    picker.locator("input").first.fill(name)
    expect(picker.locator(f"{tag} .sentence")).to_be_visible()
    keep(page, f"picker_{tag}")
    picker.locator(".card").filter(has=page.locator(tag)).locator(".overlay").click()
    editor = page.locator("hui-dialog-edit-card")
    editor.get_by_role("textbox", name="Title").fill(ZONE_NAME)
    editor.get_by_role("button", name="Controller or zone").click()
    editor.get_by_role("option", name=re.compile("^Annex")).click()
    expect(editor.locator(f"{tag} .title")).to_have_text(ZONE_NAME)
    keep(page, f"editor_{tag}")
    editor.get_by_role("button", name="Save").click()
    expect(editor.get_by_role("button", name="Save")).to_have_count(0)


@pytest.fixture
def newcomer(demo_hub, browse):
    """A page, after which the hub is as it was."""
    with browse() as page:
        yield page
        page.goto(demo_hub.url)
        for entry in call(page, type="config_entries/get", domain="kh_budget_mpc"):
            if entry["title"] == "Annex":
                demo_hub.api.delete(f"/api/config/config_entries/entry/{entry['entry_id']}")
        for helper in call(page, type="input_number/list"):
            call(page, type="input_number/delete", input_number_id=helper["id"])
        for board in call(page, type="lovelace/dashboards/list"):
            if board["url_path"] == "my-annex":
                call(page, type="lovelace/dashboards/delete", dashboard_id=board["id"])


def test_set_up_and_add_both_cards_by_clicking(demo_hub, newcomer):
    page = newcomer
    add_controller(page, demo_hub.url, demo_hub.weather_url)
    call(page, type="lovelace/dashboards/create", url_path="my-annex", title="Annex")
    views = [{"type": "sections", "sections": [{"type": "grid", "cards": []}]}]
    call(page, type="lovelace/config/save", url_path="my-annex", config={"views": views})
    page.goto(f"{demo_hub.url}/my-annex/0?edit=1")
    add_card(page, "Kh budget", BUDGET)
    add_card(page, "Kh heating plan", PLAN)
    page.goto(f"{demo_hub.url}/my-annex")
    # The new controller has learned from the recorder, and only watches.
    expect(page.locator(f"{PLAN} .sentence")).to_have_text("Watching only")
    expect(page.locator(f"{PLAN} svg [data-series=predicted]")).to_be_attached()
    expect(page.locator(f"{BUDGET} .title")).to_have_text(ZONE_NAME)
    expect(page.locator(f"{BUDGET} img")).to_have_count(0)
    keep(page, "newcomer")
    assert page.errors == []


def test_plotted_values_match_the_entities_and_follow_alpha(demo_hub, browse):
    def state(name):
        return float(demo_hub.api.state(name))

    with browse() as page:
        page.goto(demo_hub.url)
        budget, plan = page.locator(BUDGET), page.locator(PLAN)
        expect(page.locator("hui-thermostat-card:visible")).to_have_count(1)
        expect(plan.locator("svg [data-series=predicted]")).to_be_attached()

        def mismatches():
            planned_kw = plotted(plan, "planned_heat")[::2]
            budget.locator(".chart").press("Escape")
            budget.locator(".chart").press("ArrowRight")
            pointed = budget.locator(".tooltip [data-series=week_average_kh] b").inner_text()
            shift_k = plotted(budget, "relaxing") + plotted(budget, "tightening")
            adapted_c = plotted(plan, "adapted_lower")[-len(planned_kw)]
            shown = (
                ("house_7_day_discomfort", plotted(budget, "week_average_kh")[-1] / 96, 2e-4),
                ("house_7_day_discomfort", float(pointed.split()[0]) / 96, 2e-4),
                ("house_7_day_discomfort", float(figure(budget, "used").inner_text()) / 96, 2e-4),
                ("house_relaxation", shift_k[-1], 0.01),
                ("house_balance", float(figure(budget, "balance").inner_text()), 0.01),
                ("house_operative_temperature", float(figure(plan, "room").inner_text()), 0.06),
                ("house_adapted_lower_bound", adapted_c, 0.02),
                ("heating_target_heat", planned_kw[0], 0.05),
            )
            return [
                (name, value, state(f"sensor.{name}"))
                for name, value, within in shown
                if abs(value - state(f"sensor.{name}")) > within
            ]

        # A few more looks, in case the minute turned or a plan was on its way during the first.
        for _ in range(5):
            if not (found := mismatches()):
                break
            page.wait_for_timeout(2000)
        assert not found

        alpha = state("number.house_budget")
        expect(figure(budget, "budget")).to_have_text(f"{96 * alpha:.2f}")
        saved = float(re.search(r"[\d.]+", page.locator(f"{MONEY} .sentence").inner_text())[0])
        assert saved == pytest.approx(abs(state("sensor.heating_saved")), abs=0.5)
        try:
            page.locator(CONTROLS).get_by_role("button", name="Thrifty").click()
            expect(figure(budget, "budget")).to_have_text("4.80")
            # The entity follows once the new plan is made, which may be after the card.
            demo_hub.process.wait_for(lambda: state("number.house_budget") == 0.05, "show α", 120)
            demo_hub.process.wait_for(
                lambda: abs(plotted(budget, "alpha_kh")[-1] - 4.8) < 0.02, "draw α", 120
            )
        finally:
            demo_hub.api.call("number.set_value", entity_id="number.house_budget", value=alpha)
        assert page.errors == []


def test_ten_cold_loads(demo_hub, browse):
    for _ in range(10):
        with browse() as page:
            page.goto(demo_hub.url)
            for card in (BUDGET, PLAN):
                expect(page.locator(f"{card} .panel").first).to_be_visible()
            expect(page.locator("hui-error-card")).to_have_count(0)
            assert page.errors == []
