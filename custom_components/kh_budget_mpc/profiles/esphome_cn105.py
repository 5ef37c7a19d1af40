"""The ESPHome bridge on the CN105 port: gekkekoe/esphome-ecodan-hp.

Its unique ids are made from translated names, so entities are told by their shape where that is
enough. The rest are told by label, in en, da, de, es, fi, fr, it, nl, no, pl and sv.
"""

from .. import const
from . import keys
from .base import Match, Profile
from .ftc import FTC_MODES


def _sensor(*labels: str) -> tuple[Match, ...]:
    return (Match(domain="sensor", labels=labels),)


# fmt: off
_READBACK = _sensor(
    "Zone 1 Setpoint Value", "Zone 1 indstillet værdi", "Zone 1 Sollwert",
    "Valor de Consigna de Calef. - Refrig. Zona 1", "Vyöhyke 1 asetusarvo", "Temp cible Zone 1",
    "Z1 T. Mandata", "Zone 1 flow setpoint waarde", "Sone 1 innstilt verdi",
    "Ustawiona wartość Strefa 1", "Zon 1 inställt värde",
)
_SUPPLY = _sensor(
    "Feed Temp", "Fremledning temperatur", "Vorlauftemperatur", "Temp. Alimentación",
    "Menolämpötila", "Temp départ", "T. Mandata PDC", "Aanvoer temp", "Fremløp temperatur",
    "Temperatura zasilania", "Framledning temperatur",
)
_RETURN = _sensor(
    "Return Temp", "Retur temperatur", "Rücklauftemperatur", "Temp. Retorno", "Paluulämpötila",
    "Temp retour", "T. Ritorno Liq. Refr.", "Retour temp", "Temperatura powrotu",
)
# The sensor without "estimated" in its name counts whole kilowatts.
_HEAT = _sensor(
    "Estimated Output Power", "Beregnet effekt", "Geschätzte Leistung",
    "Potencia de Salida Estimada", "Laskettu lähtöteho", "Puissance de sortie estimée",
    "Stima En. Prod.", "Geschatte afgegeven vermogen", "Szacowana moc wyjściowa",
    "Beräknad effekt",
)
_STATUS = _sensor(
    "Operation Mode", "Driftsmodus", "Betriebsmodus", "Modo de Operación", "Toimintatila",
    "Mode de fonctionnement", "Modalità Funzionamento", "Status Bedrijf", "Tryb pracy",
    "Driftläge",
)
_POWER_SWITCH = (
    "Heatpump", "Varmepumpe", "Wärmepumpe", "Bomba de calor", "Lämpöpumppu", "Pompe à chaleur",
    "Ecodan", "Set warmtepomp Aan/uit", "Tryb grzania", "Värmepump",
)
# fmt: on

PROFILE = Profile(
    key="esphome_cn105",
    platforms=("esphome",),
    recognised_by=(keys.CONF_SETPOINT, keys.CONF_MODE_SELECT),
    entities={
        # The room climate ends at 28 °C and the tank's begins at 40 °C.
        keys.CONF_SETPOINT: (
            Match(domain="climate", lowest_c=(0, 26), highest_c=(55, 75), not_zone_2=True),
        ),
        keys.CONF_READBACK: _READBACK,
        keys.CONF_MODE_SELECT: (Match(domain="select", min_options=5, not_zone_2=True),),
        # These two are not translated.
        keys.CONF_SERVER_CONTROL: (Match(domain="switch", labels=("server control",)),),
        keys.CONF_PROHIBIT: (
            Match(domain="switch", labels=("server control - zone 1 prohibit heating",)),
        ),
        keys.CONF_ACTIVITY: _STATUS,
        # The tank's climate is heating during hot water and legionella runs, in any language.
        keys.CONF_HOT_WATER: (Match(domain="climate", lowest_c=(35, 45)),),
        keys.CONF_DEFROST: (
            Match(domain="binary_sensor", icon="mdi:snowflake-melt"),
            Match(domain="binary_sensor", labels=("Defrost",)),
        ),
        const.CONF_SUPPLY_ENTITY: _SUPPLY,
        const.CONF_RETURN_ENTITY: _RETURN,
        const.CONF_FLOW_ENTITY: (
            Match(domain="sensor", device_class="volume_flow_rate"),
            *_sensor("Flow Rate"),
        ),
        const.CONF_HEAT_ENTITY: _HEAT,
        const.CONF_OUTDOOR_ENTITY: (
            Match(domain="sensor", icon="mdi:sun-thermometer"),
            *_sensor("Outside Temp"),
        ),
    },
    not_a_prohibit={"prohibit_is_unit_power": (Match(domain="switch", labels=_POWER_SWITCH),)},
    modes=FTC_MODES,
    needs_server_control=True,
    # Lower values reach the unit while the climate shows 24 °C.
    lowest_setpoint_c=24.0,
    skips_equal_write=True,
)
