"""The quarter-hour plan: its inputs, limits and cost terms, and the solver."""
