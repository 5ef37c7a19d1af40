import pytest

from simulation_harness.ecodan.heat_pump import MIN_OFF_MIN, Curve, FlowMode, HeatPump, Operation
from simulation_harness.ecodan.house import House


def held(pump, minutes, water_c=27.0, outdoor_c=8.0):
    operations = []
    for _ in range(minutes):
        pump.step(water_c, outdoor_c)
        operations.append(pump.operation)
    return operations


def running_at(setpoint_c, water_c=27.0, outdoor_c=8.0):
    pump = HeatPump(House(), Curve(30.0, 0.5))
    pump.mode, pump.setpoint_c = FlowMode.FLOW, setpoint_c
    held(pump, 25, water_c, outdoor_c)
    return pump


def test_it_reaches_its_setpoint_within_its_range():
    assert running_at(31.0).supply_c == pytest.approx(31.0, abs=0.01)
    assert running_at(50.0).heat_kw == pytest.approx(11.0, abs=0.01)
    assert running_at(50.0, outdoor_c=-15.0).heat_kw < 9


def test_it_holds_minimum_output_until_the_flow_is_too_warm_and_then_rests():
    pump = running_at(29.0)
    pump.setpoint_c = 27.5
    held(pump, 20)
    assert pump.heat_kw == pytest.approx(3.0, abs=0.01)

    pump.setpoint_c = 26.5
    assert held(pump, 2) == [Operation.HEATING, Operation.IDLE]
    assert pump.circulating

    pump.setpoint_c = 35.0
    assert held(pump, MIN_OFF_MIN).index(Operation.HEATING) == MIN_OFF_MIN - 1
    assert pump.starts == 2


def test_it_does_not_restart_just_below_its_setpoint():
    assert running_at(28.5).starts == 0


def test_a_prohibit_stops_compressor_and_pump():
    pump = running_at(31.0)
    working_kw = pump.power_kw
    pump.prohibit = True
    held(pump, 1)

    assert (pump.heat_kw, pump.circulating) == (0, False)
    assert pump.power_kw < working_kw / 20


def test_cop_falls_with_supply_temperature_and_cold_and_after_a_start():
    def cop(pump):
        return pump.heat_kw / pump.power_kw

    usual = running_at(35.0, 30.0, 7.0)
    assert 3.8 < cop(usual) < 4.8
    assert cop(running_at(45.0, 40.0, 7.0)) < 0.85 * cop(usual)
    assert cop(running_at(35.0, 30.0, -7.0)) < 0.85 * cop(usual)

    starting = running_at(20.0, 30.0, 7.0)
    starting.setpoint_c = 35.0
    held(starting, 1, 30.0, 7.0)
    assert cop(starting) < 0.6 * cop(usual)


def test_defrosts_take_heat_back_and_are_not_starts():
    pump = running_at(33.0, outdoor_c=1.0)
    while pump.operation is not Operation.DEFROST:
        held(pump, 1, outdoor_c=1.0)

    assert pump.heat_kw < 0
    assert held(pump, 10, outdoor_c=1.0)[-1] is Operation.HEATING
    assert pump.starts == 1
    assert Operation.DEFROST not in held(running_at(33.0), 600)


def test_hot_water_comes_first_even_under_a_prohibit():
    pump = running_at(31.0)
    pump.prohibit = True
    pump.draw_hot_water(pump.tank_run_kwh)

    assert 20 < held(pump, 60).count(Operation.HOT_WATER) < 35


def test_in_curve_mode_the_setpoint_is_ignored():
    pump = running_at(45.0)
    pump.mode = FlowMode.CURVE
    held(pump, 1, outdoor_c=-1.0)

    assert pump.target_c == 33.0
