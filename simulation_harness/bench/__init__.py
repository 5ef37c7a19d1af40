"""The `bench` command. Each section is a module with `measure(options) -> dict`."""
