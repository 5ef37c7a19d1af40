"""States, weather, prices and past data as plain values: °C, kW and UTC epoch seconds."""
