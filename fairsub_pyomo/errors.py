"""The errors that reach users. Each message names the cause and the remedy."""


class FairsubError(Exception):
    """A run failed. The command line exits with status 1."""


class InputError(FairsubError, ValueError):
    """A table or an option cannot be used. The command line exits with status 2."""
