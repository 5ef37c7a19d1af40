"""Failures that the command line reports in one message, without a traceback."""


class InputError(ValueError):
    """A flag or a file cannot be used. Exit status 2."""


class RunError(RuntimeError):
    """The input was fine, but the job could not be done. Exit status 1."""
