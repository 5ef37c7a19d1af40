import json
from dataclasses import replace

import numpy as np
import pytest

from simulation_harness.cli import main
from simulation_harness.ecodan.heat_pump import Operation
from simulation_harness.energyplus.engine import Engine
from simulation_harness.energyplus.houses import DESIGNS, PLACES, named_house
from simulation_harness.energyplus.packages import is_supported
from simulation_harness.energyplus.site import EnergyPlusSite
from simulation_harness.energyplus.weather import place_climate, weather_file
from simulation_harness.episodes.episode import run_episode
from simulation_harness.episodes.options import CHOICES, RunOptions
from simulation_harness.errors import RunError

pytestmark = pytest.mark.skipif(not is_supported(), reason="EnergyPlus needs Linux on x86-64")


def site_of(house, day=20):
    return EnergyPlusSite(house, place_climate(house.place), start_day=day)


def live(site, days):
    rooms_c, operations = [], set()
    for _ in range(round(days * 1440)):
        site.step()
        rooms_c.append(site.comfort_c)
        operations.add(site.heat_pump.operation)
    return rooms_c, operations


def test_the_controller_heats_an_energyplus_house_for_two_days(capsys, tmp_path):
    flags = "run --case energyplus --days 2 --tariff three-rate --json --plot"

    assert main([*flags.split(), str(tmp_path / "week.png")]) == 0

    result = json.loads(capsys.readouterr().out)
    assert result["share_in_control"] == 1
    assert result["true_kh_per_step"][0] <= 1.5 * 0.02
    assert result["max_below_bound_k"] < 1.2
    assert 3 < result["heat_kwh"] / result["electricity_kwh"] < 7
    assert (tmp_path / "week.png").read_bytes().startswith(b"\x89PNG")


def test_the_true_heat_loss_is_near_a_hand_calculation():
    options = RunOptions(case="energyplus", controller="default", days=7)

    loss_w_per_k = run_episode(options).summary["true_heat_loss_w_per_k"]

    # Walls, windows and roof conduct 112 W/K. The slab's 27 W/K see about 0.7 of the outdoor
    # difference, and 0.35 air changes an hour carry 46 W/K.
    assert loss_w_per_k == pytest.approx(112 + 0.7 * 27 + 46, rel=0.12)


def test_a_fork_has_the_same_future_and_leaves_its_original_alone():
    # Over the year's end, and for longer than EnergyPlus has read ahead in the weather file.
    site = site_of(named_house("valves", "nordic"), day=363)
    live(site, 0.1)
    twin, unheated = site.fork(), site.fork()
    unheated.heat_pump.prohibit = True

    cold_c, twin_c, own_c = (live(one, 3)[0] for one in (unheated, twin, site))

    assert twin_c == own_c
    assert cold_c[-1] < own_c[-1] - 3


def test_the_unit_defrosts_unless_told_not_to():
    house = named_house("stove", "continental")

    assert Operation.DEFROST in live(site_of(house), 1)[1]
    assert Operation.DEFROST not in live(site_of(replace(house, defrosts=False)), 1)[1]


@pytest.mark.parametrize("climate", PLACES)
def test_the_sun_shines_when_it_is_above_the_horizon(climate):
    weather = place_climate(named_house("floor", climate).place)
    time_s = np.arange(0, 365 * 86400, 1800.0)

    ghi_w_m2, height = weather.ghi_w_m2(time_s), weather.sun(time_s).cos_zenith

    assert ghi_w_m2[height < 0].sum() < 0.003 * ghi_w_m2.sum()


def test_the_flags_offer_every_house_and_climate():
    assert (CHOICES["building"], CHOICES["climate"]) == (tuple(DESIGNS), tuple(PLACES))


def test_a_model_that_energyplus_refuses_is_reported_in_its_words():
    with pytest.raises(RunError, match="Castle"):
        Engine("Version,25.2;\nCastle,1;", weather_file(PLACES["mild"]), [], {})
