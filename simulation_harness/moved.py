"""Where the harness's released names are now, in the format of `compat.moved`."""

MOVED = {
    "climate": "outside.climate",
    "dad_dpc": "opponents.dad_dpc",
    "episode": "episodes.episode",
    "forecast_error": "outside.forecast_error",
    "metrics": "episodes.metrics",
    "open_meteo": "outside.open_meteo",
    "open_meteo:Fault": "outside.open_meteo:WeatherFault",
    "options": "episodes.options",
    "sun": "outside.sun",
    "synthetic_year": "outside.synthetic_year",
    "tariffs": "outside.tariffs",
    "trace": "episodes.trace",
}
