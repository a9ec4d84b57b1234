"""The fairness metrics by name. The first is the default."""

from fairsub_pyomo.models.efficient import Efficient
from fairsub_pyomo.models.gini import Gini
from fairsub_pyomo.models.metric import Metric
from fairsub_pyomo.models.minimax import Minimax
from fairsub_pyomo.models.weighted import Weighted

METRICS: dict[str, type[Metric]] = {
    metric.name: metric for metric in (Weighted, Efficient, Minimax, Gini)
}
