"""Home Assistant's own Nibe integration, for the F series (by a gateway) and the S series.

It makes an entity of every register in the model's table, fitted or not, and disables them all.
A unique id ends in the register's address. Each pair below names the F series' and the S series'.
The two use some addresses for different things, so the kind of entity has to fit too.
"""

from dataclasses import replace

from .. import const
from ..control.settings import CURVE_WRITES_PER_DAY, Lever
from . import keys
from .base import Companion, Match, Profile, Rival


def _register(domain: str, *addresses: int) -> Match:
    return Match(domain=domain, unique_id=f"-({'|'.join(map(str, addresses))})$")


def _fitted(device_class: str | None, *addresses: int) -> Match:
    return replace(_register("sensor", *addresses), device_class=device_class, has_value=True)


def _probe(*addresses: int) -> Match:
    return _fitted("temperature", *addresses)


# Climate system 1 comes first, and then 2 to 4.
_OFFSETS = ((47011, 40031), (47010, 47009, 47008, 40030, 40029, 40028))
_MIN_SUPPLIES = ((47015, 40035), (47014, 47013, 47012, 40034, 40033, 40032))

PROFILE = Profile(
    key="nibe",
    platforms=("nibe_heatpump",),
    recognised_by=(keys.CONF_SETPOINT,),
    signature=(Match(domain="button", unique_id="-alarm_reset$"), Match(domain="climate")),
    entities={
        keys.CONF_SETPOINT: (_register("number", *_OFFSETS[0]),),
        keys.CONF_ACTIVITY: (_register("sensor", 43086, 31029),),
        keys.CONF_DEFROST: (_fitted(None, 44703, 31806),),
        # BT2 and BT3. A control module (SMO) has neither, and shows the outdoor unit's probes.
        const.CONF_SUPPLY_ENTITY: (_probe(40008, 30006), _probe(44058, 31479)),
        const.CONF_RETURN_ENTITY: (_probe(40012, 30008), _probe(44055, 31476)),
        const.CONF_FLOW_ENTITY: (_fitted("volume_flow_rate", 40072, 30041),),
        const.CONF_POWER_ENTITY: (_fitted("power", 32167),),
        const.CONF_OUTDOOR_ENTITY: (_probe(40004, 30002),),
    },
    # A minimum steers only under a curve that has been lowered, so the household has to choose it.
    resembles={
        keys.CONF_SETPOINT: tuple(_register("number", *a) for a in (_OFFSETS[1], *_MIN_SUPPLIES))
    },
    companions={Companion.BACKUP_HEATER: (_register("sensor", 43084, 31028),)},
    # Smart Price Adaption shifts the curve as well.
    rivals=(Rival(match=_register("switch", 40844)),),
    levers=(Lever.OFFSET, Lever.MIN_FLOW),
    # A step of a middling curve. The true figure is learned.
    offset_k_per_unit=2.5,
    # The unit calls in its electric heater when the water stays far below its target.
    offset_reach=6.0,
    needs_mode=False,
    can_prohibit=False,
    # Code 2 is a defrost by the fan alone, which takes no heat from the house.
    defrost_codes=(1,),
    # A denied write is shown as taken until the next poll, which comes within a minute or two.
    confirm_s=180.0,
    min_write_interval_s=900.0,
    max_writes_per_day=CURVE_WRITES_PER_DAY,
    wears=True,
)
