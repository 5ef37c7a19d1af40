"""What a house is exposed to: weather, sun, forecasts and tariffs."""
