"""BOPTEST: twins of two test cases, a client and a server for its REST API, and episodes."""
