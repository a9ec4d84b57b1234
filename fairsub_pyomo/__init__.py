"""Fair equipment substitution for transport networks, with proven bounds.

The names listed here are the public API. Each is imported on first use, so that solver processes
and `fairsub --version` do not load what they never need.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from fairsub_pyomo.runtime import forks as _forks  # noqa: F401  Notes which process imported the package.

if TYPE_CHECKING:
    from fairsub_pyomo.api import portfolio as portfolio
    from fairsub_pyomo.api import solve as solve
    from fairsub_pyomo.checking.summary import Summary as Summary
    from fairsub_pyomo.checking.summary import read_summary as read_summary
    from fairsub_pyomo.errors import FairsubError as FairsubError
    from fairsub_pyomo.errors import InputError as InputError
    from fairsub_pyomo.instance import Instance as Instance
    from fairsub_pyomo.instance import read_instance as read_instance
    from fairsub_pyomo.models.metric import Metric as Metric
    from fairsub_pyomo.portfolios.portfolio import Portfolio as Portfolio
    from fairsub_pyomo.ranker.ranker import Ranker as Ranker
    from fairsub_pyomo.repositioning.gauge import EmptyMiles as EmptyMiles
    from fairsub_pyomo.research.paper_model import build_model as build_model
    from fairsub_pyomo.research.paper_model import read_plan as read_plan
    from fairsub_pyomo.results.empty_miles import empty_miles as empty_miles
    from fairsub_pyomo.results.result import Result as Result
    from fairsub_pyomo.results.verification import Verification as Verification
    from fairsub_pyomo.results.verification import verify as verify
    from fairsub_pyomo.revising import apply as apply
    from fairsub_pyomo.revising import replan as replan
    from fairsub_pyomo.rules.rule import Rule as Rule
    from fairsub_pyomo.training.train import train as train

_HOMES = {
    "EmptyMiles": "repositioning.gauge",
    "FairsubError": "errors",
    "InputError": "errors",
    "Instance": "instance",
    "Metric": "models.metric",
    "Portfolio": "portfolios.portfolio",
    "Ranker": "ranker.ranker",
    "Result": "results.result",
    "Rule": "rules.rule",
    "Summary": "checking.summary",
    "Verification": "results.verification",
    "apply": "revising",
    "build_model": "research.paper_model",
    "empty_miles": "results.empty_miles",
    "portfolio": "api",
    "read_instance": "instance",
    "read_plan": "research.paper_model",
    "read_summary": "checking.summary",
    "replan": "revising",
    "solve": "api",
    "train": "training.train",
    "verify": "results.verification",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
