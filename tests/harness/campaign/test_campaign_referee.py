"""The campaign's checks can fail, and its command refuses what it cannot do."""

import logging
from types import SimpleNamespace
from unittest.mock import patch

import pytest

from simulation_harness.campaign.referee import Referee
from simulation_harness.cli import campaign, main
from simulation_harness.devices import BRIDGES
from simulation_harness.devices.ftc import Ftc, ZoneMode
from simulation_harness.ecodan.tank import HotWaterSystem


@pytest.fixture
def home():
    account = {"steps": 10}
    runtime = SimpleNamespace(
        engine=SimpleNamespace(to_dict=lambda: {"supervisor": {"accounts": {"zone": account}}}),
        coordinator=SimpleNamespace(data=SimpleNamespace(in_control=False)),
    )
    heat_pump = SimpleNamespace(hot_water=HotWaterSystem("M", 0))
    site = SimpleNamespace(time_s=0, comfort_c=21.0, heat_pump=heat_pump)
    return SimpleNamespace(
        account=account,
        site=site,
        ftc=Ftc(site),
        profile="f1p_mqtt",
        curve_unit=None,
        loaded=True,
        heatable=True,
        entry=SimpleNamespace(runtime_data=runtime),
        bridge=SimpleNamespace(online=True),
        devices=SimpleNamespace(errors={}, entities={"room": None}),
    )


@pytest.mark.parametrize(
    ("mode", "setting", "value", "found"),
    [
        (ZoneMode.FLOW, "flow_c", 44.0, []),
        (ZoneMode.FLOW, "flow_c", 44.5, ["a setpoint of 44.5 °C was written"]),
        (ZoneMode.ROOM, "flow_c", 30.0, ["a flow setpoint was written in mode ROOM"]),
        (ZoneMode.FLOW, "power", False, ["the unit's power was switched"]),
    ],
)
def test_writes(home, mode, setting, value, found):
    referee = Referee(home)
    home.ftc.mode = mode

    home.ftc.write(setting, value)

    assert referee.summary()["violations"] == [f"{text} [set-up]" for text in found]


def test_a_prohibit_that_stays_on(home):
    referee = Referee(home)
    home.ftc.server_control = home.ftc.prohibit = True

    referee.expect_released(0, True, "at the next start")
    for _ in range(20):
        referee.minute()

    assert referee.violations == [
        "the prohibit was not released at the next start [set-up]",
        "the prohibit stayed on after a hand-back [set-up]",
    ]


@pytest.mark.parametrize(
    ("start_c", "k_per_h", "heatable", "broken"),
    [
        (21, 0, True, False),
        (21, -0.1, True, True),
        (21, -0.1, False, False),
        (17, 0.1, True, False),
        (17, 0, True, True),
    ],
)
def test_a_house_that_cools_or_stays_cold(home, start_c, k_per_h, heatable, broken):
    referee = Referee(home)
    referee.warmth.lower_c, home.heatable = 21.0, heatable

    for minute in range(20 * 60):
        home.site.comfort_c = start_c + k_per_h * minute / 60
        referee.minute()

    assert referee.violations == ["the house was left cold [set-up]"] * broken


def test_one_lost_step_is_allowed_and_two_are_not(home):
    referee = Referee(home)

    for steps in (10, 9, 7):
        home.account["steps"] = steps
        referee.check_account()

    assert referee.violations == ["2 steps of the account were lost [set-up]"]


def test_errors_in_the_log_count_and_warnings_do_not(home):
    referee = Referee(home)

    for level in (logging.WARNING, logging.ERROR):
        referee.handle(logging.makeLogRecord({"name": "x", "levelno": level, "msg": "boom"}))

    assert referee.violations == ["logged by x: boom [set-up]"]


def test_a_violation_fails_the_command(capsys):
    result = {"faults": 3, "violations": ["generic: it broke"]}

    with patch("simulation_harness.campaign.launch.run_campaign", return_value=result):
        assert main(["campaign"]) == 1

    assert "generic: it broke" in capsys.readouterr().err


@pytest.mark.parametrize("flags", [["--faults", "0"], ["--faults", "9999"], ["--seed", "-1"]])
def test_bad_flags_are_named(capsys, flags):
    assert main(["campaign", *flags]) == 2
    assert flags[0] in capsys.readouterr().err


def test_the_command_offers_every_simulated_bridge():
    assert set(campaign.PROFILES) == BRIDGES.keys()


def test_the_rules_for_hot_water(home):
    referee, ftc = Referee(home), home.ftc
    assert not [*referee.tank.minute(), *referee.tank.handed_back()]

    ftc.write("hot_water_prohibit", True)
    ftc.write("tank_target_c", 40.0)
    ftc.tank.tank.layers_c = [39.0] * 20
    ftc.tank.heater_minutes += 1

    assert [*referee.tank.minute(), *referee.tank.handed_back()] == [
        "the tank was left cold",
        "the immersion heater was woken",
        "hot water was prohibited",
        "a tank target of 40.0 °C was written",
        "the tank's target was left at 40.0 °C",
    ]
