"""The cards in states that the demo house is never in: real elements, fed a made-up message."""

from datetime import UTC, datetime

import pytest
from playwright.sync_api import expect

from custom_components.kh_budget_mpc.control.money.accountant import Statement
from custom_components.kh_budget_mpc.control.money.tallies import Comparison, Period, Use
from custom_components.kh_budget_mpc.frontend import money_payload
from tests.e2e.browser import keep, signed_in
from tests.e2e.cards import BUDGET, CONTROLS, MONEY, PLAN, figure, plotted

pytestmark = pytest.mark.e2e

# Twelve hours that span New York's autumn clock change.
NOW_S = int(datetime(2026, 11, 1, 12, tzinfo=UTC).timestamp())
MARKUP = "<img src=x>Attic"

_MOUNT = """([tags, message, locale, config]) => {
  const hass = document.querySelector("home-assistant").hass;
  document.querySelector("#stage")?.remove();
  const stage = Object.assign(document.createElement("div"), {id: "stage"});
  stage.style = `position: absolute; inset: 0; z-index: 99; padding: 8px; display: grid; gap: 8px;
    align-content: start; background: var(--primary-background-color)`;
  window.requests = [];
  const connection = Object.assign(new EventTarget(), {
    sendMessagePromise: async () => null,
    async subscribeMessage(callback, request) {
      requests.push(request);
      if (!message) throw {code: "unknown_command"};
      callback(message);
      window.send = callback;
      return async () => {};
    },
  });
  for (const tag of tags) {
    const card = stage.appendChild(document.createElement(tag));
    card.setConfig({});
    card.hass = {
      ...hass, connection, locale: {...hass.locale, ...locale}, config: {...hass.config, ...config},
    };
  }
  document.body.append(stage);
}"""


def message(account=(), **summary):
    def columns(length, **values):
        return {name: [value] * length for name, value in values.items()}

    conditions = {"outdoor_c": -5, "ghi_w_m2": 40, "price_per_kwh": -0.02, "upper_c": 24}
    averages = dict.fromkeys(("week_average_kh", "lifetime_average_kh"), 0.01)
    averages |= {"week_alpha_kh": 0.02, "delta_k": 0.3}
    past = columns(49, comfort_c=20, lower_c=20.5, alpha_kh=0.02, **conditions, **averages)
    past |= columns(49, heat_kw=4, planned_heat_kw=2.5, in_control=summary.get("mode") != "shadow")
    past["comfort_c"][20:24] = [None] * 4
    plan = columns(96, comfort_c=21, lower_c=20.2, upper_c=24, epsilon_k=0.3)
    return {
        "summary": {
            "zone_id": "a",
            "zones": [
                {"id": "a", "name": "Living", "overspent": False},
                {"id": "b", "name": MARKUP, "overspent": True},
            ],
            "time_s": NOW_S,
            "mode": "active",
            "status": "controlling",
            "reason": "following_plan",
            "intent": "preheating_cheap",
            "comfort_c": 20,
            "heat_kw": 4,
            "target_heat_kw": 3,
            "setpoint_c": 35,
            "alpha_kh": 0.02,
            "presets": [{"key": "balanced", "alpha_kh": 0.02}],
            "account": averages | {"balance_kh": 0.5, "week_excused_kh": 0} | dict(account),
            "thermostat": {"setting": "comfort", "until_s": None},
            "open_meteo": True,
        }
        | summary,
        "past": past | {"end_s": list(range(NOW_S - 48 * 900, NOW_S + 1, 900))},
        "future": columns(96, lower_c=20.5, **conditions)
        | {"start_s": NOW_S, "plan": plan | {"start_s": NOW_S, "heat_kw": [3] * 8 + [0] * 88}},
    }


@pytest.fixture
def page(demo_hub):
    phone = {"viewport": {"width": 340, "height": 1700}, "has_touch": True}
    with signed_in(demo_hub) as browse, browse(**phone) as page:
        page.goto(demo_hub.url)
        expect(page.locator(f"{PLAN} .panel").first).to_be_visible()
        yield page
        assert page.errors == []


def mount(page, sent, locale=(), tags=(BUDGET, PLAN), **config):
    profile = {"time_zone": "server"} | dict(locale)
    page.evaluate(_MOUNT, [tags, sent, profile, {"time_zone": "UTC"} | config])
    return [page.locator(f"#stage {tag}") for tag in tags]


def check_words(page):
    debt = {"overspent": True, "delta_k": -0.24}
    limit = message({"week_average_kh": 0.021, "delta_k": -0.2}, intent="avoiding_price")
    limit["future"]["plan"]["heat_kw"] = [0.5] * 4 + [8] * 92
    away = message(intent="warm_enough", thermostat={"setting": "away", "until_s": NOW_S + 86400})
    away["future"]["plan"]["heat_kw"] = [0, 0.3] * 8 + [8] * 80
    turned_off = message(thermostat={"setting": "off", "until_s": None})
    learning = message(status="learning", reason="collecting_data", progress=0.4, hours_left=29.5)
    lost = message(status="degraded", reason="room_sensor_missing", reason_zones=[MARKUP])
    resting = message(intent="recovering", waiting={"reason": "rest", "until_s": NOW_S + 1140})
    learning |= {"past": {name: [] for name in learning["past"]}, "future": None}
    for name, sent, on_budget, on_plan in (
        ("normal", message(), "allowing 0.3 K cooler", "is cheap.*until 14:00"),
        ("debt", message(debt), "Over budget: aiming 0.2 K warmer", "is cheap"),
        ("limit", limit, "limit: aiming 0.2 K warmer.*105%", "Holding back.*More heat.*13:00"),
        ("away", away, "Within", "next planned from 16:00.*Away until Mon.*2 Nov, 12:00"),
        ("turned_off", turned_off, "Within", "only the safety temperature"),
        ("paused", message(mode="shadow"), "The budget is paused", "Watching only"),
        ("learning", learning, "40%.*Collecting data.*curves appear", "About 30 hours to go"),
        ("zone", lost, f"No room temperature ({MARKUP})", MARKUP),
        ("resting", resting, "Within", "compressor rests.*Until 12:19"),
        ("fallback", message(status="fallback", reason="cooling"), "is back", "is cooling"),
        ("degraded", message(status="degraded", reason="prices_missing"), "Within", "No prices"),
        ("silent", message(shortfall="heat_pump_not_heating"), "not heating", "not heating"),
        ("off", message(mode="off", status="off"), "Off", "Off"),
        ("gone", {"problem": "not_found"}, "does not exist", "does not exist"),
        ("starting", None, "Trying again", "Trying again"),
    ):
        for card, words in zip(mount(page, sent), (on_budget, on_plan), strict=True):
            for part in words.split(".*"):
                expect(card.locator("ha-card")).to_contain_text(part)
        keep(page, f"state_{name}")


def check_shadow_mode_and_gaps(page):
    _, plan = mount(page, message(mode="shadow"))
    assert plotted(plan, "would_have") == pytest.approx(2.5, abs=0.02)
    assert plotted(plan, "heat") == pytest.approx(4, abs=0.02)
    assert plan.locator("svg [data-series=room] path").get_attribute("d").count("M") == 2
    expect(plan.get_by_role("link", name="Open-Meteo.com")).to_be_visible()
    keep(page, "state_shadow")
    _, plan = mount(page, message(open_meteo=False))
    expect(plan.locator("[data-series=would_have], a")).to_have_count(0)


def check_hot_water_and_solar(page):
    sent = message(intent="storing_solar")
    run = {"start_s": NOW_S + 7200, "end_s": NOW_S + 9000, "target_c": 50.5, "electricity_kwh": 1.1}
    sent["future"]["hot_water_runs"] = [run]
    (plan,) = mount(page, sent, tags=[PLAN])
    for words in ("Storing your solar surplus", "Next hot water run: 14:00, to 50.5"):
        expect(plan.locator("ha-card")).to_contain_text(words)
    assert plotted(plan, "hot_water_run") == pytest.approx(2.2, abs=0.03)
    keep(page, "state_hot_water")
    (plan,) = mount(page, message(), tags=[PLAN])
    expect(plan.locator("[data-series=hot_water_run]")).to_have_count(0)


def check_zones_and_touch(page):
    budget, plan = mount(page, message())
    budget.get_by_role("button", name=MARKUP).tap()
    assert page.evaluate("requests.at(-1).zone_id") == "b"
    expect(budget.locator("img")).to_have_count(0)
    plan.locator(".chart").tap(position={"x": 220, "y": 80})
    expect(plan.locator(".tooltip [data-series=likely_range]")).to_contain_text("20.7 °C – 21.3")
    box = plan.locator(".tooltip").bounding_box()
    assert 0 <= box["x"] <= box["x"] + box["width"] <= 340
    assert page.locator("#stage").evaluate("(stage) => stage.scrollWidth") == 340
    budget.locator(".sentence").tap()
    expect(plan.locator(".tooltip")).to_be_hidden()


def check_money_and_readiness(page):
    def day(key, ours, former):
        sides = {"our_cost": ours, "former_cost": former, "our_heat_kwh": 60, "former_heat_kwh": 50}
        saved = Comparison(hours=24, doubt_cost=0.2, our_degree_h=504, our_kh=2, **sides)
        use = Use(cost=ours, priced_kwh=15, electricity_kwh=15, heat_kwh=60, hot_water_kwh=3)
        return {key: Period(use=use, saved=saved)}

    days = day("2026-10-30", 4.0, 5.5) | day("2026-11-01", 6.0, 5.0)
    books = Statement(
        today="2026-11-01",
        total=Period(),
        days=days,
        months={key[:7]: period for key, period in days.items()},
        watched_days=3,
        assumed_until=None,
    )
    check = {"key": "rival", "level": "warning", "finding": "bridge", "names": [MARKUP]}
    sent = message(readiness=[check]) | {"money": money_payload.money(books, priced=True)}
    money, controls = mount(page, sent, tags=(MONEY, CONTROLS))
    expect(money.locator(".words")).to_contain_text("Saved about €0.50Last 3 days")
    expect(money.locator(".words")).to_contain_text("€0.10 to €0.90")
    expect(money.locator(".bars button")).to_have_count(3)
    money.get_by_role("button", name="1 Nov").tap()
    expect(money.locator(".sentence")).to_have_text("Used about €1.00 more")
    expect(money.locator("[data-table=split] td")).to_have_text(["-€1.00", "€0.00"])
    expect(money.locator("[data-table=comparison]")).to_contain_text("21.0 °C")
    money.get_by_role("button", name="By month").tap()
    money.get_by_role("button", name="October 2026").tap()
    expect(money.locator(".sentence")).to_have_text("Saved about €1.50")
    controls.get_by_text("1 to look into").tap()
    page.evaluate("(sent) => send(sent)", sent)
    expect(controls.get_by_text(f"turn off {MARKUP}")).to_be_visible()
    assert page.locator("#stage").evaluate("(stage) => stage.scrollWidth") == 340
    keep(page, "state_money")


def check_the_layout_holds(page):
    _, plan = mount(page, message())
    page.evaluate("send({problem: 'loading'})")
    expect(plan.locator(".panel")).to_have_count(3)
    plan.evaluate("(card) => card.style.height = '200px'")
    assert plan.evaluate("(card) => card.scrollHeight") == 200


def check_locales(page):
    american = {"unit_system": {"temperature": "°F"}, "time_zone": "America/New_York"}
    budget, plan = mount(page, message(), {"language": "en"}, currency="USD", **american)
    expect(budget.locator(".sentence")).to_contain_text("0.5 °F cooler")
    expect(plan.locator(".detail")).to_contain_text("until 9:00 AM")
    assert plotted(plan, "room") == pytest.approx(68, abs=0.05)
    # Noon is thirteen hours after midnight on this day.
    ticks = plan.locator(".panel").last.locator(".time")
    expect(ticks).to_have_text(["Sun", "12 PM", "Mon"])
    sunday, noon, monday = ticks.evaluate_all("(all) => all.map((one) => +one.getAttribute('x'))")
    assert (noon - sunday) / (monday - noon) == pytest.approx(13 / 12)
    keep(page, "state_fahrenheit")
    for language, words in (("de", "Im Budget: 0,3 K"), ("fr", "Dans le budget : 0,3 K")):
        budget, _ = mount(page, message(), {"language": language})
        expect(budget.locator(".sentence")).to_contain_text(words)
        expect(figure(budget, "budget")).to_have_text("1,92")
    keep(page, "state_french")


def test_states_zones_and_locales_on_a_phone(page):
    # One test, because each would pay for a browser and a page load.
    check_words(page)
    check_shadow_mode_and_gaps(page)
    check_hot_water_and_solar(page)
    check_zones_and_touch(page)
    check_money_and_readiness(page)
    check_the_layout_holds(page)
    check_locales(page)


def test_cards_follow_again_after_a_lost_connection(demo_hub, page):
    shown = figure(page.locator(BUDGET), "budget")
    alpha = float(demo_hub.api.state("number.house_budget"))
    page.evaluate("document.querySelector('home-assistant').hass.connection.reconnect(true)")
    try:
        demo_hub.api.call("number.set_value", entity_id="number.house_budget", value=0.04)
        expect(shown).to_have_text("3.84")
    finally:
        demo_hub.api.call("number.set_value", entity_id="number.house_budget", value=alpha)
    expect(shown).to_have_text(f"{96 * alpha:.2f}")
