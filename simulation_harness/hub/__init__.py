"""A real Home Assistant around a simulated plant, in a process of its own.

`launch`, `environment`, `config_dir`, `points` and `api` need no Home Assistant. The rest runs
inside the hub's process.
"""
