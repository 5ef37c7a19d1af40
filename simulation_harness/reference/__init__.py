"""The paper's own formulations in CVXPY and CasADi: the answers that the hub's code must match.

They need the `reference` extra, and share no mathematics with the integration.
"""
