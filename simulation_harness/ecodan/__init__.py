"""A house with underfloor heating and an inverter heat pump, stepped by the minute."""
