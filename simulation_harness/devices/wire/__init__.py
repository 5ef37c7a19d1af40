"""Simulated bridges on a loopback socket, for Home Assistant's own integrations to connect to."""
