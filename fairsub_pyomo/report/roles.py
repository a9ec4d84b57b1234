"""Reading the `roles` of portfolio.csv: what each plan was sought for."""

from collections.abc import Sequence

_ENDS = {"alpha": {"efficient": 0.0, "minimax": 1.0}, "omega": {"efficient": 0.0}}
_PURPOSES = {
    "efficient": "{least}",
    "minimax": "Lightest on the busiest scheduler",
    "alpha": "{little}, weighed against the largest burden",
    "cap": "{least} with every burden capped",
    "changes": "Lightest on the busiest scheduler for its number of changes",
    "omega": "{little}, weighed against uneven burdens",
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


def purpose(roles: Sequence[str], in_cost: bool) -> str:
    """The plainest of a plan's roles, in words."""
    kinds = {role.partition("-")[0] for role in roles}
    least, little = ("Least cost", "Low cost") if in_cost else ("Fewest changes", "Few changes")
    if {"efficient", "minimax"} <= kinds:
        return f"{least}, and lightest on the busiest scheduler"
    plainest = next((words for kind, words in _PURPOSES.items() if kind in kinds), "")
    return plainest.format(least=least, little=little)
