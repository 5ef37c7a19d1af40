"""EMHASS's process: a line of JSON in for each plan, and one out. It runs in EMHASS's environment.

This calls the optimiser behind EMHASS's `naive-mpc-optim` action. Every forecast is given, so
neither Home Assistant nor the network is used.
"""

from __future__ import annotations

import asyncio
import copy
import json
import logging
import os
import sys
from importlib import import_module
from pathlib import Path
from typing import Any


def main() -> None:
    """Answer with each half hour's planned heat in kW, or null if there is no plan."""
    answers = os.fdopen(os.dup(1), "w")
    # Whatever the solver prints must stay out of the answers.
    os.dup2(2, 1)
    pandas, utils = import_module("pandas"), import_module("emhass.utils")
    optimizer = import_module("emhass.optimization").Optimization
    logger = logging.getLogger("emhass")
    logger.setLevel(logging.CRITICAL)
    data = Path(utils.__file__ or "").with_name("data")
    paths = {"associations_path": data / "associations.csv", "data_path": Path.cwd()}
    config = json.loads((data / "config_defaults.json").read_text("utf-8"))
    defaults = asyncio.run(utils.build_params(paths, {"time_zone": "UTC"}, config, logger))
    hass, usual, plant = utils.get_yaml_parse(defaults, logger)

    for line in sys.stdin:
        request: dict[str, Any] = json.loads(line)
        steps = len(request["forecast"]["ghi"])
        times = pandas.date_range("2027-01-01", periods=steps, freq="30min", tz="UTC")
        forecast = pandas.DataFrame(request["forecast"] | {"unit_prod_price": 0.0}, times)
        nothing = pandas.Series(0.0, times)
        options = copy.deepcopy(usual) | request["options"]
        plan = optimizer(
            hass, options, plant, "unit_load_cost", "unit_prod_price", "cost", paths, logger
        ).perform_naive_mpc_optim(forecast, nothing, nothing, steps)
        heat_kw = None
        if "P_deferrable0" in plan and str(plan["optim_status"].iloc[0]).startswith("Optimal"):
            outdoor_c = request["forecast"]["outdoor_temperature_forecast"]
            heat_kw = sum(
                plan[f"P_deferrable{index}"]
                * utils.resolve_thermal_battery_cop(load["thermal_source"], outdoor_c)
                / 1000
                for index, load in enumerate(options["def_load_config"])
            )
        print(json.dumps(None if heat_kw is None else list(heat_kw)), file=answers, flush=True)


if __name__ == "__main__":
    main()
