"""A stratified hot water tank with one low probe, and the unit's own control of it."""

from __future__ import annotations

from .tapping import day_of_draws

MAINS_C, CUPBOARD_C = 10.0, 20.0
COLD_DRAW_C = 40.0
# The median and the upper quartile of monitored heat pumps' tanks.
VOLUMES_L = {"M": 250.0, "L": 300.0}
TARGETS_C = (40.0, 60.0)
# The compressor gets no further; the immersion heater does the rest.
COMPRESSOR_REACH_C = 55.0
IMMERSION_KW = 3.0
LEGIONELLA_C = 60.0

_KWH_PER_L_K = 4.186 / 3600
_LAYERS = 20
# Counted from the bottom: the probe's pocket is a third of the way up, at the top of the coil.
_PROBE_LAYER = 6
# Between neighbouring layers, through 0.2 m² of water and the steel wall over 6 cm.
_CONDUCTION_W_PER_K = 3.0
# Heat is lost and conducted so slowly that it is enough to reckon it this often.
_STANDING_MIN = 5
# Ecodan's factory settings: a run is cut after an hour, and the next barred for half an hour.
_LONGEST_RUN_MIN, _BARRED_MIN = 60, 30
# A coil of 3 m², as sold for heat pumps, at 400 W/m²K.
_COIL_KW_PER_K = 1.2
# Ten metres of 28 mm pipe each way and the heat exchanger hold 15 L. Each run must warm them from
# the heating loop's temperature, and that heat does not reach the tank.
_PIPES_KWH_PER_K = 15 * _KWH_PER_L_K


class Tank:
    """Layers of equal volume, the coldest first."""

    def __init__(self, volume_l: float, water_c: float) -> None:
        self.volume_l = volume_l
        self.layers_c = [water_c] * _LAYERS
        self._layer_kwh_per_k = volume_l * _KWH_PER_L_K / _LAYERS
        # A fault: what the bridge reports in place of the probe's reading.
        self.shown_c: float | None = None
        # The limit of energy class B in Regulation (EU) 812/2013, which is stated at 45 K.
        self.loss_w_per_k = (12 + 5.93 * volume_l**0.4) / 45

    @property
    def probe_c(self) -> float:
        """What the unit reads, in half degrees."""
        return round(2 * self.layers_c[_PROBE_LAYER]) / 2

    @property
    def reported_c(self) -> float:
        """What a bridge shows."""
        return self.probe_c if self.shown_c is None else self.shown_c

    @property
    def tap_c(self) -> float:
        """The water that leaves next."""
        return self.layers_c[-1]

    @property
    def coil_c(self) -> float:
        """The water around the coil."""
        return sum(self.layers_c[:_PROBE_LAYER]) / _PROBE_LAYER

    @property
    def stored_kwh(self) -> float:
        """The heat above mains water."""
        return self._layer_kwh_per_k * (sum(self.layers_c) - _LAYERS * MAINS_C)

    def draw(self, heat_kwh: float) -> None:
        """A mixer tap takes this heat. From lukewarm water it takes only its full flow."""
        layers = heat_kwh / self._layer_kwh_per_k / (max(self.tap_c, COLD_DRAW_C) - MAINS_C)
        while layers > 0:
            moved, layers = min(layers, 1.0), layers - 1.0
            below_c = [MAINS_C, *self.layers_c[:-1]]
            self.layers_c = [
                c + moved * (b - c) for c, b in zip(self.layers_c, below_c, strict=True)
            ]

    def heat(self, heat_kwh: float) -> None:
        """Warmed water rises from the bottom, and mixes with all that is no warmer."""
        layers_c = self.layers_c
        total_c, mixed = layers_c[0] + heat_kwh / self._layer_kwh_per_k, 1
        while mixed < _LAYERS and total_c / mixed > layers_c[mixed]:
            total_c += layers_c[mixed]
            mixed += 1
        layers_c[:mixed] = [total_c / mixed] * mixed

    def through_coil(self, heat_kw: float, pipes_c: float) -> float:
        """Take a minute of the compressor's heat, and give the pipes' temperature after it."""
        pipes_kw_per_k, coil_c = 60 * _PIPES_KWH_PER_K, self.coil_c
        pipes_c = pipes_kw_per_k * pipes_c + heat_kw + _COIL_KW_PER_K * coil_c
        pipes_c /= pipes_kw_per_k + _COIL_KW_PER_K
        self.heat(max(_COIL_KW_PER_K * (pipes_c - coil_c), 0.0) / 60)
        return pipes_c

    def stand(self, minutes: float) -> None:
        """Lose heat to the cupboard, and pass it between the layers."""
        k_per_w = minutes / 60_000 / self._layer_kwh_per_k
        lost, passed = k_per_w * self.loss_w_per_k / _LAYERS, k_per_w * _CONDUCTION_W_PER_K
        old_c = self.layers_c
        self.layers_c = [
            c + passed * (below + above - 2 * c) - lost * (c - CUPBOARD_C)
            for below, c, above in zip(
                [old_c[0], *old_c], old_c, [*old_c[1:], old_c[-1]], strict=False
            )
        ]


class HotWaterSystem:
    """The tank, its taps, and the settings by which the unit heats it.

    A run starts when the probe falls by `drop_k` below the target, when the prohibit is lifted,
    or when one is forced. Raising the target is no start by itself.
    """

    def __init__(self, tapping: str, seed: int) -> None:
        self.target_c = 50.0
        self.drop_k = 10.0
        self.forced = False
        # The hours of the day in which the unit's timer allows hot water, if it has one.
        self.timer_hours: frozenset[int] | None = None
        self.tank = Tank(VOLUMES_L[tapping], self.target_c)
        self.heating = self.legionella = False
        self.runs = self.draws = self.cold_draws = self.heater_minutes = 0
        self._tapping, self._seed = tapping, seed
        self._day: int | None = None
        self._draws: dict[int, list[tuple[float, bool]]] = {}
        self._was_allowed = True
        self._asked = False
        self._run_min = self._barred_min = 0

    @property
    def heater_on(self) -> bool:
        """Whether the immersion heater has taken over from the compressor."""
        return self.heating and self.tank.probe_c >= COMPRESSOR_REACH_C

    def start(self) -> None:
        """Ask for an ordinary run, as the bridges do by pulsing the prohibit."""
        self._asked = True

    def step(self, day: int, minute: int, *, blocked: bool = False) -> None:
        """One minute of draws and standing, and the unit's decision whether to heat."""
        if day != self._day:
            self._day, self._draws = day, day_of_draws(self._tapping, self._seed, day)
        for heat_kwh, closes in self._draws.get(minute, ()):
            self.tank.draw(heat_kwh)
            self.draws += closes
            self.cold_draws += closes and self.tank.tap_c < COLD_DRAW_C
        if minute % _STANDING_MIN == 0:
            self.tank.stand(_STANDING_MIN)
        in_window = self.timer_hours is None or minute // 60 in self.timer_hours
        self._decide(in_window and not blocked)
        self.heater_minutes += self.heater_on and not self.legionella

    def _decide(self, allowed: bool) -> None:
        probe_c, was_heating = self.tank.probe_c, self.heating
        asked = self._asked or self.forced or not self._was_allowed
        self._asked, self._was_allowed = False, allowed
        self._barred_min = max(self._barred_min - 1, 0)
        self._run_min = self._run_min + 1 if was_heating else 0
        if self.legionella:
            self.heating = self.legionella = probe_c < LEGIONELLA_C
        elif self._run_min >= _LONGEST_RUN_MIN:
            self.heating, self._barred_min = False, _BARRED_MIN
        else:
            wanted = was_heating or asked or probe_c <= self.target_c - self.drop_k
            self.heating = wanted and allowed and not self._barred_min and probe_c < self.target_c
        self.forced &= self.heating
        self.runs += self.heating and not was_heating
