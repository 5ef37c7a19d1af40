"""Simulated houses, BOPTEST twins, studies and the demo."""
