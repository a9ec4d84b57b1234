"""The fairness metrics by name. The first is the default."""

from dataclasses import fields
from pkgutil import resolve_name

from fairsub_pyomo.errors import InputError
from fairsub_pyomo.models.cost import Cost
from fairsub_pyomo.models.efficient import Efficient
from fairsub_pyomo.models.gini import Gini
from fairsub_pyomo.models.leximin import Leximin
from fairsub_pyomo.models.metric import Metric
from fairsub_pyomo.models.minimax import Minimax
from fairsub_pyomo.models.weighted import Weighted

METRICS: dict[str, type[Metric]] = {
    metric.name: metric for metric in (Weighted, Efficient, Minimax, Gini, Leximin, Cost)
}


def find_metric(objective: object, **weights: float) -> Metric:
    """The metric for a name or for `module:Class`, with those `weights` that it has fields for."""
    kind: object = type(objective)
    if isinstance(objective, str):
        kind = _import(objective) if ":" in objective else METRICS.get(objective)
    if not isinstance(kind, type) or not issubclass(kind, Metric):
        raise InputError(
            f"objective is {objective!r}. Choose one of: {', '.join(METRICS)}. "
            "A Metric of your own is given as module:Class."
        )
    name = getattr(kind, "name", None)
    if not isinstance(name, str) or not hasattr(kind, "label") or METRICS.get(name, kind) != kind:
        raise InputError(f"The metric {kind.__name__} needs a name and a label of its own.")
    if isinstance(objective, Metric):
        return objective
    try:
        return kind(
            **{item.name: weights[item.name] for item in fields(kind) if item.name in weights}
        )
    except TypeError as error:
        raise InputError(f"The metric {objective} cannot be made: {error}.") from error


def _import(name: str) -> object:
    try:
        return resolve_name(name)
    except (ImportError, AttributeError, ValueError) as error:
        raise InputError(
            f"The objective {name!r} cannot be imported: {error}. Put its folder on PYTHONPATH."
        ) from error
