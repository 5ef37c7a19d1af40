"""Quiet against dead, and fine against coarse."""

import json
from datetime import UTC, datetime
from itertools import cycle

import pytest

from custom_components.kh_budget_mpc.sources.habits import Habits, Node


class Sensor:
    def __init__(self):
        self.habits, self.value_c, self.reports = Habits(), 21.0, 0

    def wait(self, hours, expected_k_per_h=0.0, node=None):
        """Whether it was taken for dead at any time."""
        dead = False
        for _ in range(round(hours * 4)):
            reported = datetime.fromtimestamp(self.reports, UTC)
            self.habits.observe(900, self.value_c, reported, node or Node())
            self.habits.expect(expected_k_per_h / 4)
            dead |= self.habits.dead
        return dead

    def live(self, days, changes_k, gaps_h):
        dead, hours = False, 0
        for change_k, gap_h in zip(cycle(changes_k), cycle(gaps_h)):
            self.value_c += change_k
            self.reports += 1
            dead |= self.wait(gap_h)
            if (hours := hours + gap_h) >= 24 * days:
                return dead
        return None


@pytest.fixture
def chatty():
    sensor = Sensor()
    assert not sensor.live(3, [0.1, -0.1], [0.25, 0.5])
    return sensor


def test_a_twelve_hour_heartbeat_is_healthy_even_when_one_is_lost():
    assert not Sensor().live(10, [0.0], [12, 24, 12])


def test_a_chatty_sensor_may_rest_for_hours_but_not_for_a_day(chatty):
    assert not chatty.wait(6)
    assert chatty.wait(3)
    chatty.value_c += 0.1
    assert not chatty.wait(12)


def test_wide_notches_earn_more_patience():
    sensor = Sensor()
    sensor.live(3, [0.5, -0.5], [1, 2])
    assert not sensor.wait(40)
    assert sensor.wait(10)


def test_disagreement_with_the_model_shortens_the_wait(chatty):
    assert not chatty.wait(4, expected_k_per_h=-0.5)
    assert chatty.wait(1, expected_k_per_h=-0.5)
    assert chatty.habits.dead


def test_a_sensor_that_repeats_one_value_against_the_model_is_frozen(chatty):
    verdicts = []
    for _ in range(24):
        chatty.reports += 1
        verdicts.append(chatty.wait(1, expected_k_per_h=-0.5))
    assert not any(verdicts[:11])
    assert verdicts[-1]


def test_a_missing_probe_that_has_always_read_25_degrees_is_found():
    sensor = Sensor()
    sensor.value_c = 25.0
    assert sensor.live(3, [0.0], [1])


def test_a_node_that_is_seen_is_alive(chatty):
    assert not any(chatty.wait(4, node=Node(last_seen=str(beat))) for beat in range(12))


def test_a_restart_does_not_revive_a_dead_sensor(chatty):
    chatty.wait(10)
    restarted = Sensor()
    restarted.habits.restore(json.loads(json.dumps(chatty.habits.to_dict())))
    restarted.value_c, restarted.reports = chatty.value_c, 999999
    assert restarted.wait(0.25)


@pytest.mark.parametrize(
    ("changes_k", "gaps_h", "coarse"),
    [
        ([0.56, -0.56], [2, 5], True),
        ([2.0, -2.0], [9, 12], True),
        ([0.1, 0.2, -0.1, -0.2], [4], True),
        ([0.1, -0.4, 0.6, -0.3], [4, 8, 12], True),
        ([0.5, -0.5], [3, 9, 5, 14], False),
        ([0.1, -0.1], [3, 4, 6, 5], False),
        ([0.1, 0.3, -0.4], [0.25], False),
    ],
)
def test_coarse_reporting(changes_k, gaps_h, coarse):
    sensor = Sensor()
    sensor.live(6, changes_k, gaps_h)
    assert (sensor.habits.coarse is not None) is coarse


def test_past_data_shows_coarse_reporting_from_the_first_minute():
    past, live = Sensor(), Sensor()
    past.live(3, [1.0, -1.0], [4])
    live.wait(0.25)
    live.habits.learn_from(past.habits)
    assert live.habits.coarse.change_k == 1


def test_a_frozen_sensor_is_found_even_when_the_model_has_got_used_to_it(chatty):
    verdicts = []
    for _ in range(20):
        chatty.reports += 1
        verdicts.append(chatty.wait(1, expected_k_per_h=-0.08))
    assert not any(verdicts[:17])
    assert verdicts[-1]
