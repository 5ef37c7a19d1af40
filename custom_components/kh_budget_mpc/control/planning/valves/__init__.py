"""Zones with valves on one heat pump: a shared supply temperature and a duty for each loop."""
