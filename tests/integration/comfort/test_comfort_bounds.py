"""Bands, presets and schedules as bounds over the horizon."""

import json
from datetime import UTC, datetime, time
from types import SimpleNamespace
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from custom_components.kh_budget_mpc.comfort.household import Household
from custom_components.kh_budget_mpc.comfort.settings import Band, ComfortSettings
from custom_components.kh_budget_mpc.comfort.week import Week
from custom_components.kh_budget_mpc.comfort.wishes import Hold, Preset, Wishes, ZoneComfort

BRUSSELS = ZoneInfo("Europe/Brussels")
DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
HOUR = 3600


def local_s(*parts):
    return int(datetime(*parts, tzinfo=BRUSSELS).timestamp())


MONDAY = local_s(2027, 1, 11)


def daily(start, end):
    return Week.from_schedule({day: [{"from": start, "to": end}] for day in DAYS})


def zone(data=None, **wishes):
    bands = {"lower_c": 21, "upper_c": 24, "eco_lower_c": 19, "eco_upper_c": 26}
    return ZoneComfort(
        settings=ComfortSettings.from_data(bands | (data or {})),
        wishes=Wishes(**wishes),
        time_zone=BRUSSELS,
        safety_c=14.0,
    )


def lower(comfort, start_s=MONDAY, steps=96):
    return comfort.bounds(start_s, np.zeros(steps))[0]


@pytest.mark.parametrize(
    ("wishes", "band"),
    [
        ({}, (21, 24)),
        ({"eco": True}, (19, 26)),
        ({"away": True}, (16, 26)),
        ({"heating": False}, (14, 24)),
    ],
)
def test_each_preset_holds_its_band_over_the_whole_horizon(wishes, band):
    lower_c, upper_c = zone(**wishes).bounds(MONDAY, np.zeros(96))
    assert lower_c.tolist() == [band[0]] * 97
    assert upper_c.tolist() == [band[1]] * 97


def test_no_band_is_below_safety_or_warmer_than_comfort():
    assert set(lower(zone({"away_lower_c": 8}, away=True))) == {14}
    assert set(lower(zone({"lower_c": 18}, eco=True))) == {18}


def test_sunshine_lowers_comfort_but_takes_nothing_more_off_eco():
    sun = {"lower_c": 21.5, "eco_lower_c": 20, "sun_steps": [[150, 1], [300, 2]]}
    ghi_w_m2 = np.array([149, 150, 300, np.nan])
    assert zone(sun).bounds(MONDAY, ghi_w_m2)[0].tolist() == [21.5, 20.5, 19.5, 21.5, 21.5]
    assert zone(sun, eco=True).bounds(MONDAY, ghi_w_m2)[0].tolist() == [20, 20, 19.5, 20, 20]


def test_schedule_is_rounded_outwards_to_quarter_hours():
    occupied = np.flatnonzero(lower(zone(week=daily(time(6, 40), time(22, 5)))) == 21)
    assert (occupied[0] / 4, occupied[-1] / 4) == (6.5, 22.0)


def test_blocks_that_meet_at_midnight_leave_no_gap_at_the_end_of_the_week():
    week = Week.from_schedule(
        {
            "sunday": [{"from": time(23), "to": time.max}],
            "monday": [{"from": time(0), "to": time(1)}],
        }
    )
    assert lower(zone(week=week), MONDAY - HOUR, 8).tolist() == [21] * 8 + [19]


@pytest.mark.parametrize(
    ("midnight", "hours_to_seven", "utc_hour"),
    [((2027, 3, 28), 6, 5), ((2027, 10, 31), 8, 6), ((2027, 1, 11), 7, 6)],
)
def test_morning_starts_by_the_wall_clock_across_clock_changes(midnight, hours_to_seven, utc_hour):
    start_s = local_s(*midnight)
    first = int(np.argmax(lower(zone(week=daily(time(7), time(22))), start_s) == 21))
    assert first == 4 * hours_to_seven
    assert datetime.fromtimestamp(start_s + 900 * first, UTC).hour == utc_hour


@pytest.mark.parametrize(("midnight", "steps"), [((2027, 3, 28), 0), ((2027, 10, 31), 8)])
def test_the_changing_hour_is_skipped_or_repeated(midnight, steps):
    lower_c = lower(zone(week=daily(time(2), time(3))), local_s(*midnight), 48)
    assert np.count_nonzero(lower_c == 21) == steps


def test_boost_ends_by_itself_in_the_preset_before_it():
    boost = Hold(band=Band(22, 24), until_s=MONDAY + HOUR, boost=True)
    comfort = zone(eco=True, hold=boost)
    assert lower(comfort, steps=5).tolist() == [22] * 4 + [19] * 2
    assert (comfort.preset(MONDAY), comfort.preset(MONDAY + HOUR)) == (Preset.BOOST, Preset.ECO)


def test_a_return_beyond_the_horizon_starts_the_climb_in_time():
    back_s = MONDAY + 72 * HOUR + 600
    comfort = zone(away=True, return_s=back_s)
    lower_c = lower(comfort, steps=4 * 73)
    assert lower_c[4 * 24] == 16
    assert np.all(np.diff(lower_c) >= 0)
    assert 16 < lower_c[4 * 50] < 18
    assert lower_c[4 * 72 - 1 : 4 * 72 + 1].tolist() == [18, 21]
    assert comfort.preset(back_s) is Preset.COMFORT


def test_a_band_set_outside_the_schedule_lasts_until_it_comes_on():
    comfort = zone(week=daily(time(7), time(22)))
    assert comfort.hold_for(Band(20, 24), MONDAY).until_s == MONDAY + 7 * HOUR
    assert comfort.hold_for(Band(20, 24), MONDAY + 8 * HOUR) is None
    assert zone(week=Week(())).hold_for(Band(20, 24), MONDAY).until_s == MONDAY + 24 * HOUR


def test_wishes_survive_json():
    wishes = Wishes(
        heating=False,
        away=True,
        return_s=MONDAY,
        hold=Hold(band=Band(22, 24), until_s=MONDAY, boost=True),
        week=daily(time(7), time.max),
    )
    assert Wishes.from_dict(json.loads(json.dumps(wishes.to_dict()))) == wishes


@pytest.mark.parametrize(
    "damage", [{"return_s": "nan"}, {"hold": {}}, {"week": [3]}, {"week": [[1, 2, 3]]}]
)
def test_damaged_wishes_are_refused(damage):
    with pytest.raises(ValueError, match=r"malformed|unpack"):
        Wishes.from_dict(Wishes().to_dict() | damage)


async def test_the_planner_is_told_what_the_bound_would_be_without_the_sun(hass):
    zones = {
        key: SimpleNamespace(data={"lower_c": 21, "sun_steps": steps})
        for key, steps in (("south", [[300, 2]]), ("north", []))
    }
    household = Household(hass, SimpleNamespace(subentries=zones), 14.0)
    lower_c, _ = await household.async_bounds(list(zones), MONDAY, np.full(4, 400.0))

    assert lower_c[0].tolist() == [19, 21]
    assert household.sunless_lower_c(list(zones), MONDAY, 4).tolist() == [[21, 21]] * 5
    assert household.sunless_lower_c(["north"], MONDAY, 4) is None
