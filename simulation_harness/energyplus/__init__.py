"""Houses whose walls, floors, sun and air are EnergyPlus's, in place of the Ecodan building."""
