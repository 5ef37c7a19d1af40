"""Minutes become steps: what was measured, and what stands in where nothing was."""
