"""The codes of the Ecodan's own controller, the FTC, which every local bridge passes on."""

from ..control.signals import Activity
from .base import Modes

# Room, flow, curve, cool room, cool flow, floor drying, cool curve.
FTC_MODES = Modes(
    room_position=0,
    flow_position=1,
    curve_position=2,
    activity_at={
        3: Activity.COOLING,
        4: Activity.COOLING,
        5: Activity.FLOOR_DRYING,
        6: Activity.COOLING,
    },
)

FTC_STATUS_CODES = {1: Activity.HOT_WATER, 3: Activity.COOLING, 6: Activity.HOT_WATER}

# Defrosting, and waiting to restart after it. Standby, 1, does not stop the heat.
FTC_DEFROST_CODES = (2, 3)

# The bridges offer 5 °C, which is for cooling. In heating, newer controllers begin here, and older
# ones at 25 °C, which is learned from what they keep.
FTC_LOWEST_FLOW_C = 20.0
