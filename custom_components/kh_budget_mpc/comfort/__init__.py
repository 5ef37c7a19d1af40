"""What a household wants, now and later, as bounds over the planning horizon."""
