import shutil

import numpy as np
import pytest

from simulation_harness.boptest.recordings import read_recording
from simulation_harness.errors import InputError
from simulation_harness.outside.climate import KELVIN, YEAR_S, load_climate
from tests.harness.boptest.recorded import DATA, needs_data

YEAR = np.arange(0.0, YEAR_S, 1800)


@needs_data
def test_weather_between_the_hours_is_the_fmus():
    recorded = read_recording(DATA / "case1/trajectories/baseline_d118-120_30s.csv")
    climate, time_s = load_climate("brussels", DATA), recorded["time_s"]
    for name, ours, tolerance in (
        ("TDryBul", climate.outdoor_c(time_s) + KELVIN, 0.05),
        ("TBlaSky", climate.sky_c(time_s) + KELVIN, 0.3),
        ("HGloHor", climate.ghi_w_m2(time_s), 0.1),
        ("HDirNor", climate.direct_normal_w_m2(time_s), 0.1),
    ):
        assert np.abs(ours - recorded[f"weaSta_reaWea{name}_y"]).max() < tolerance, name


@needs_data
@pytest.mark.parametrize("city", ["brussels", "milan"])
def test_the_synthetic_year_has_the_real_ones_statistics(city):
    real, synthetic = load_climate(city, DATA), load_climate(city)
    assert (real.name, synthetic.name) == (f"BOPTEST {city.title()}", f"synthetic {city.title()}")
    for quantity in ("outdoor_c", "ghi_w_m2", "facade_w_m2", "spot_price_per_kwh"):
        ours, theirs = (getattr(climate, quantity)(YEAR) for climate in (synthetic, real))
        assert ours.mean() == pytest.approx(theirs.mean(), rel=0.03), quantity
        assert ours.std() == pytest.approx(theirs.std(), rel=0.2), quantity


def test_the_year_wraps_round():
    climate, time_s = load_climate("milan"), YEAR[::97]
    for read in (climate.outdoor_c, climate.facade_w_m2, climate.spot_price_per_kwh):
        np.testing.assert_allclose(read(time_s - YEAR_S), read(time_s + YEAR_S), atol=1e-6)


def test_the_sun_rises_in_the_east_and_the_roof_gets_the_global_irradiance():
    climate = load_climate("brussels")
    morning_s = YEAR[YEAR % 86400 == 9 * 3600]
    assert climate.facade_w_m2(morning_s, -90).sum() > 2 * climate.facade_w_m2(morning_s, 90).sum()
    roof_w_m2 = climate.surface(YEAR, tilt_deg=0).total_w_m2
    assert roof_w_m2.mean() == pytest.approx(climate.ghi_w_m2(YEAR).mean(), rel=0.02)


@needs_data
def test_a_boptest_checkout_is_read_too(tmp_path):
    resources = tmp_path / "testcases/bestest_hydronic_heat_pump/models/Resources"
    resources.mkdir(parents=True)
    for name in ("Brussels.mos", "prices.csv"):
        shutil.copy(DATA / "case1" / name, resources)
    assert load_climate("brussels", tmp_path).spot_price_per_kwh(3600) == 0.26658


@needs_data
def test_a_checkout_has_milans_prices_apart_from_its_weather_and_under_comments(tmp_path):
    models = tmp_path / "testcases/twozone_apartment_hydronic/models"
    weather, prices = models / "TwoZoneApartmentHydronic/Resources", models / "Resources"
    weather.mkdir(parents=True)
    prices.mkdir()
    shutil.copy(DATA / "case2/IT-Milano-Linate-160800TM2.mos", weather)
    (prices / "prices.csv").write_text(
        "# Prices,,\ntime,PriceGasPower,PriceElectricPowerHighlyDynamic\n0,0,0.1\n7200,0,0.3\n"
    )
    assert load_climate("milan", tmp_path).spot_price_per_kwh([3600, 7200]).tolist() == [0.1, 0.3]


def test_unusable_data_is_refused_with_its_cause(tmp_path):
    with pytest.raises(InputError, match=r"has no Brussels\.mos"):
        load_climate("brussels", tmp_path)
    (tmp_path / "case1").mkdir()
    (tmp_path / "case1/Brussels.mos").write_text("#1\n0.0 1.0\n")
    with pytest.raises(InputError, match="1 rows, not one for each of 8760"):
        load_climate("brussels", tmp_path)
