from dataclasses import replace

import numpy as np
import pytest

from custom_components.kh_budget_mpc.control.bill import Bill
from custom_components.kh_budget_mpc.control.hot_water.values import (
    TANK_STEPS,
    TankReading,
    TankSettings,
    TankWish,
)
from custom_components.kh_budget_mpc.control.learning.heat_pump import HeatPumpModel
from custom_components.kh_budget_mpc.control.pricing.values import HomeEnergy
from custom_components.kh_budget_mpc.control.settings import (
    Objective,
    Settings,
    Tuning,
    ZoneSettings,
)
from custom_components.kh_budget_mpc.control.signals import Mode, Outlook, Sample

HOURS = np.arange(96) / 4
SETTINGS = Settings(
    zones=(ZoneSettings(zone_id="a", alpha_kh=0.02),), tuning=Tuning(objective=Objective.COST)
)
# The evening is warmest, so that is when a run has its best COP.
OUTLOOK = Outlook(
    start_s=86400,
    outdoor_c=2 + HOURS / 4,
    ghi_w_m2=np.zeros(96),
    lower_c=np.full((97, 1), 20.0),
    upper_c=np.full((97, 1), 24.0),
    price_per_kwh=np.full(96, 0.29),
)


def test_without_opting_in_the_outlook_and_the_store_are_as_before():
    bill = Bill(SETTINGS)
    assert bill.foresee(OUTLOOK, SETTINGS, HeatPumpModel(), None, Mode.ACTIVE) is OUTLOOK
    assert (bill.to_dict(), bill.hot_water(Mode.ACTIVE)) == ({}, None)


@pytest.mark.parametrize("surplus", [True, False])
def test_a_run_moves_into_the_surplus_and_the_rooms_are_told(surplus):
    settings = replace(SETTINGS, tank=TankSettings())
    bill, sunny = Bill(settings), (HOURS >= 10) & (HOURS < 12)
    bill.observe(Sample(time_s=86400, room_c=(21,), tank=TankReading(probe_c=50)), HeatPumpModel())
    outlook = replace(
        OUTLOOK,
        tank_wish=TankWish(hot_c=48.0, ready=np.arange(TANK_STEPS) % 96 == 76),
        home=HomeEnergy(export_per_kwh=0.08, solar_kw=4.0 * sunny) if surplus else None,
    )
    told = bill.foresee(outlook, settings, HeatPumpModel(), None, Mode.ACTIVE)
    assert told.tank_share.any()
    assert bool(told.tank_share[sunny].any()) is surplus
