"""Reading the `roles` of portfolio.csv: what each plan was sought for."""

from collections.abc import Sequence

_ENDS = {"alpha": {"efficient": 0.0, "minimax": 1.0}, "omega": {"efficient": 0.0}}
_PURPOSES = {
    "efficient": "Fewest changes",
    "minimax": "Lightest on the busiest scheduler",
    "alpha": "Few changes, weighed against the largest burden",
    "cap": "Fewest changes with every burden capped",
    "changes": "Lightest on the busiest scheduler for its number of changes",
    "omega": "Few changes, weighed against uneven burdens",
}


def sweep(roles: Sequence[Sequence[str]], weight: str) -> dict[str, list[float]]:
    """The values tried for `weight`, rising, and the position of the plan that each gave."""
    found: dict[float, int] = {}
    for position, filled in enumerate(roles):
        for role in filled:
            kind, _, value = role.partition("-")
            if kind == weight:
                found.setdefault(float(value), position)
            elif role in _ENDS[weight]:
                found[_ENDS[weight][role]] = position
    weights = sorted(found)
    return {"weight": [*weights], "plan": [found[value] for value in weights]}


def purpose(roles: Sequence[str]) -> str:
    """The plainest of a plan's roles, in words."""
    kinds = {role.partition("-")[0] for role in roles}
    if {"efficient", "minimax"} <= kinds:
        return "Fewest changes, and lightest on the busiest scheduler"
    return next((words for kind, words in _PURPOSES.items() if kind in kinds), "")
