import numpy as np
import pytest

from simulation_harness.ecodan.building import Building
from simulation_harness.ecodan.house import House, load_house, sized_house
from simulation_harness.ecodan.site import Site
from simulation_harness.errors import InputError
from simulation_harness.outside.climate import load_climate

DAY_MIN = 1440


def site_in_january(house=None, **flags):
    return Site(house or House(), load_climate("brussels"), start_day=15, **flags)


@pytest.mark.parametrize("given", [{}, {"heat_loss_w_per_k": 100, "slab_mj_per_k": 0.1}])
def test_the_steady_state_has_the_stated_heat_loss_and_emitter(given):
    house = sized_house(given)
    building, heat_w = Building(house, 21.0, 5.0), 16 * house.heat_loss_w_per_k
    for _ in range(20 * DAY_MIN):
        building.step(heat_w, 5.0, 4.0, 0.0, 0.0)

    mean_water_c = building.water_c + heat_w / house.flow_w_per_k / 2
    assert heat_w / (building.air_c - 5.0) == pytest.approx(house.heat_loss_w_per_k, rel=0.03)
    assert heat_w / (mean_water_c - building.air_c) == pytest.approx(house.emitter_w_per_k, rel=0.1)


@pytest.mark.parametrize(
    "given",
    [
        {},
        {"heat_loss_w_per_k": 100},
        {"heat_loss_w_per_k": 600},
        {"slab_mj_per_k": 0.2, "emitter_w_per_k": 300},
        {"slab_mj_per_k": 80, "sensor_step_k": 0.5},
    ],
)
def test_the_installers_curve_keeps_any_house_comfortable(given):
    site = site_in_january(sized_house(given))
    comfort_c = []
    for _ in range(8 * DAY_MIN):
        site.step()
        comfort_c.append(site.comfort_c)

    assert 21.3 < np.mean(comfort_c) < 22.7
    assert 2.2 < site.heat_kwh / site.electricity_kwh < 4.8


def test_a_partial_house_is_in_proportion():
    flat = sized_house({"heat_loss_w_per_k": 100, "heat_pump_max_kw": 5.5})

    assert flat.mass_mj_per_k == pytest.approx(House().mass_mj_per_k / 3)
    assert flat.heat_pump_min_kw == pytest.approx(1.5)
    assert flat.floor_sensor
    assert not sized_house({"slab_mj_per_k": 0.5}).floor_sensor
    assert sized_house({}) == House()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("heat_loss = 300", "unknown key 'heat_loss'"),
        ("heat_loss_w_per_k = -1", "heat_loss_w_per_k must be"),
        ("heat_loss_w_per_k = nan", "heat_loss_w_per_k must be"),
        ('mass_mj_per_k = "heavy"', "mass_mj_per_k must be"),
        ("sensor_step_k = true", "sensor_step_k must be"),
        ("floor_sensor = 1", "true or false"),
        ("heat_pump_min_kw = 12", "above heat_pump_max_kw"),
        ("heat_loss_w_per_k: 300", "not valid TOML"),
        ("#" * 70000, "at most"),
    ],
    ids=lambda value: value[:25],
)
def test_a_bad_house_file_names_the_cause(tmp_path, text, cause):
    (tmp_path / "house.toml").write_text(text)
    with pytest.raises(InputError, match=cause):
        load_house(tmp_path / "house.toml")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_house_file_saved_on_windows(tmp_path, encoding):
    (tmp_path / "house.toml").write_text("heat_loss_w_per_k = 150\r\n", encoding)
    assert load_house(tmp_path / "house.toml").heat_loss_w_per_k == 150


def test_a_house_too_stiff_to_simulate_is_refused():
    with pytest.raises(InputError, match="slab_mj_per_k"):
        site_in_january(sized_house({"slab_mj_per_k": 0.02, "emitter_w_per_k": 20000}))


def test_room_sensors_are_stepped_and_report_seldom():
    site = site_in_january(sized_house({"sensor_step_k": 0.5}))
    seen_c, true_c = [], []
    for _ in range(3 * DAY_MIN):
        site.step()
        seen_c.append(site.sensors.room_c)
        true_c.append(site.building.air_c)

    assert set(np.mod(seen_c, 0.5)) == {0.0}
    assert 0 < np.count_nonzero(np.diff(seen_c)) < len(seen_c) / 10
    assert np.abs(np.subtract(seen_c, true_c)).max() < 0.5


def test_the_heat_meter_counts_hot_water_and_lingers_after_it():
    site = site_in_january()
    while not site.heat_pump.tank_heat_kw:
        site.step()
    assert site.sample().heat_kw > 5
    assert site.heat_pump.heat_kw == site.heat_pump.space_power_kw == 0
    while site.heat_pump.tank_heat_kw:
        site.step()

    assert site.sample().activity == "heating"
    assert site.sample().supply_c > site.heat_pump.supply_c + 8


def test_a_fork_has_the_same_future_and_leaves_the_original_alone():
    site = site_in_january()
    fork, start_s = site.fork(), site.time_s
    for _ in range(2 * DAY_MIN):
        fork.step()
    assert site.time_s == start_s
    for _ in range(2 * DAY_MIN):
        site.step()

    assert site.sample() == fork.sample()


def test_forecasts_are_worse_further_ahead_and_agree_on_the_present_sun():
    site = site_in_january()
    time_s = site.time_s + 900.0 * np.arange(200 * 96)
    true_c = site.climate.outdoor_c(time_s - site.epoch_s)
    now_k, ahead_k = (np.std(site.weather.at(at_s, time_s)[0] - true_c) for at_s in (np.inf, 0.0))
    assert now_k == pytest.approx(0.4, rel=0.2)
    assert ahead_k == pytest.approx(1.1, rel=0.2)

    for _ in range(12 * 60):
        site.step()
    _, ghi_w_m2 = site.weather.step_means(site.time_s - 1800, site.time_s, 1)
    assert site.sample().ghi_w_m2 == ghi_w_m2[0] > 0
