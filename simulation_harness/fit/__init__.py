"""The `fit` command: how well a recorded house can be predicted."""
