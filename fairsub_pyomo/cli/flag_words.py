"""From the value of a flag back to the words that give it."""

from typing import Any

import click


def flag_words(parameter: click.Parameter, value: Any) -> list[str]:
    """Values are joined to the flag by `=`, since one may begin with a dash."""
    flag = parameter.opts[0]
    if value is None or isinstance(value, bool):
        return [flag] if value else []
    if parameter.nargs > 1:
        return [flag, *map(str, value)]
    if isinstance(value, dict):
        value = [f"{key}={each}" for key, items in value.items() for each in _listed(items)]
    return [f"{flag}={each}" for each in _listed(value)]


def _listed(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple) else [value]
