"""What one more kWh really costs a home with solar panels or a battery."""
