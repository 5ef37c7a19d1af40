"""What is learned from the history: the house, the heat pump, and how wrong both may be."""
