"""An open window, told from the room temperature alone."""

import pytest

from custom_components.kh_budget_mpc.control.measure.aggregate import aggregate
from custom_components.kh_budget_mpc.control.settings import Settings, ZoneSettings
from custom_components.kh_budget_mpc.control.signals import Excuse, Sample

SETTINGS = Settings(zones=(ZoneSettings(zone_id="room", alpha_kh=0.02),))


def is_aired(room_c, outdoor_c=0.0, every_min=1):
    samples = [
        Sample(time_s=60 * minute, room_c=(room_c(minute),), outdoor_c=outdoor_c)
        for minute in range(0, 241, every_min)
    ]
    return any(Excuse.WINDOW_OPEN in record.excuse for record in aggregate(samples, SETTINGS))


def falling(k_per_h, for_min=120, notch_k=0.1, reports_min=1):
    """A room that is steady for two hours, and then falls."""

    def room_c(minute):
        fallen_min = min(max(minute // reports_min * reports_min - 120, 0), for_min)
        return 22 - notch_k * round(k_per_h * fallen_min / 60 / notch_k)

    return room_c


@pytest.mark.parametrize("every_min", [1, 2, 3])
@pytest.mark.parametrize(("notch_k", "reports_min"), [(0.1, 1), (0.5, 1), (0.1, 10)])
def test_three_kelvin_in_twenty_minutes_are_an_airing(notch_k, reports_min, every_min):
    assert is_aired(falling(9.0, 20, notch_k, reports_min), every_min=every_min)


@pytest.mark.parametrize("every_min", [1, 2, 3])
@pytest.mark.parametrize(("notch_k", "reports_min"), [(0.1, 1), (2.0, 1), (0.1, 30), (0.1, 60)])
def test_a_timber_house_whose_radiators_go_cold_is_not_aired(notch_k, reports_min, every_min):
    assert not is_aired(falling(2.8, 120, notch_k, reports_min), -7.0, every_min)


def test_in_hard_frost_a_house_may_fall_faster_by_itself():
    assert not is_aired(falling(4.8, 35), outdoor_c=-20.0)
    assert is_aired(falling(4.8, 35), outdoor_c=5.0)
    assert is_aired(falling(4.8, 35), outdoor_c=float("nan"))


def test_a_window_cannot_cool_a_room_to_below_outdoors():
    assert not is_aired(falling(9.0, 20), outdoor_c=21.0)


def test_one_wild_reading_is_no_airing():
    assert not is_aired(lambda minute: 21 + 0.1 * (minute % 2) - 3 * (minute == 130))
