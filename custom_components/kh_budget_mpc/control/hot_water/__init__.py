"""The hot water tank: what it holds, what is usually drawn, and when to heat it."""
