"""Random faults against the integration inside a real Home Assistant, and what must hold anyway."""
