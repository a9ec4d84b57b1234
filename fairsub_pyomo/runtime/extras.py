"""Importing what only an optional extra installs."""

from importlib import import_module
from types import ModuleType

from fairsub_pyomo.errors import InputError


def require(module: str, extra: str) -> ModuleType:
    """Import `module`, or raise `InputError` saying how to install the extra that holds it."""
    try:
        return import_module(module)
    except ImportError as error:
        raise InputError(
            f"This needs {module}, which cannot be imported ({error}). Install the {extra} extra: "
            f"pip install 'fairsub-pyomo[{extra}]'"
        ) from error
