"""The parts of the minute loop, which `coordinator.py` runs."""
