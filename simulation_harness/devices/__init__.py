"""Simulated bridges between the Ecodan plant and Home Assistant, each with its own quirks.

Only `installation` and `entities` import Home Assistant.
"""

from .bridge import Bridge
from .esphome import EsphomeBridge
from .f1p import F1pBridge
from .makes import Luxtronik, Nibe, Panasonic, Vaillant, Viessmann
from .melcloud import MelcloudBridge
from .opentherm import OpenThermGateway
from .procon import ProconBridge

# By the key of the profile that drives it.
BRIDGES: dict[str, type[Bridge]] = {
    "esphome_cn105": EsphomeBridge,
    "f1p_mqtt": F1pBridge,
    "procon_modbus": ProconBridge,
    "melcloud": MelcloudBridge,
    "nibe": Nibe,
    "vicare": Viessmann,
    "mypyllant": Vaillant,
    "heishamon": Panasonic,
    "luxtronik": Luxtronik,
    "generic": OpenThermGateway,
}
