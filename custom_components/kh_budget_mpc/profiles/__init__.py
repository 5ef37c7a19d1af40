"""The ways of reaching a heat pump, as data. A new one is one file and one entry below."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ..control.settings import Lever
from . import (
    esphome_cn105,
    f1p_mqtt,
    generic,
    heishamon,
    luxtronik,
    melcloud,
    mypyllant,
    nibe,
    procon_modbus,
    vicare,
)
from .base import Profile
from .keys import CONF_LEVER, CONF_PROFILE

PROFILES: dict[str, Profile] = {
    profile.key: profile
    for profile in (
        esphome_cn105.PROFILE,
        f1p_mqtt.PROFILE,
        procon_modbus.PROFILE,
        melcloud.PROFILE,
        nibe.PROFILE,
        vicare.PROFILE,
        mypyllant.PROFILE,
        heishamon.PROFILE,
        luxtronik.PROFILE,
        generic.PROFILE,
    )
}


def profile_of(options: Mapping[str, Any]) -> Profile:
    """The profile that an entry's options name, or else the generic one."""
    return PROFILES.get(options.get(CONF_PROFILE, ""), generic.PROFILE)


def lever_of(options: Mapping[str, Any]) -> Lever:
    """What an entry's setpoint entity does to the flow temperature."""
    return profile_of(options).lever(options.get(CONF_LEVER))


__all__ = ["PROFILES", "Profile", "lever_of", "profile_of"]
