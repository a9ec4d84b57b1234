"""From the answers on record to the effects that make a refusal likelier or less likely."""

from collections.abc import Mapping

import numpy as np
import polars as pl
from scipy.sparse import csr_array
from scipy.special import expit, logit

from fairsub_pyomo.core.network import Floats
from fairsub_pyomo.ranker.refusals import EFFECTS, FACTS
from fairsub_pyomo.replanning.earlier import REFUSE, REFUSE_MOVE
from fairsub_pyomo.training.logistic import most_probable

HALF_LIFE = 13
"""The weeks after which an answer counts half."""

USUAL_RATES = {REFUSE_MOVE: 0.03, REFUSE: 0.1}
"""What the overall rates are shrunk towards. All other effects are shrunk towards 0."""

Spreads = Mapping[tuple[str, ...], float]
_LANE, _OLD, _NEW = ("origin", "destination"), "from_equipment", "to_equipment"
_OF_THE_MOVE: Spreads = {
    (): 1.5,
    ("scheduler",): 0.7,
    ("kind",): 0.3,
    (_OLD,): 0.4,
    ("scheduler", "kind"): 0.5,
    ("scheduler", _OLD): 0.8,
    ("origin",): 0.5,
    ("destination",): 0.5,
    _LANE: 0.8,
}
SPREADS: Mapping[str, Spreads] = {
    REFUSE_MOVE: {**_OF_THE_MOVE, (*_LANE, _OLD): 1.2},
    REFUSE: {
        **_OF_THE_MOVE,
        (_NEW,): 0.5,
        (_OLD, _NEW): 0.5,
        ("scheduler", _NEW): 1.2,
        ("scheduler", _OLD, _NEW): 0.8,
        ("origin", _NEW): 0.8,
        ("destination", _NEW): 0.8,
        (*_LANE, _OLD, _NEW): 1.5,
    },
}
"""For each refusal, the facts that may have an effect together, and the standard deviation of its
normal prior in log-odds. `refuse-move` says nothing of the new type."""


def weight() -> pl.Expr:
    """What an answer on record still counts."""
    return pl.lit(0.5) ** ((pl.max("week") - pl.col("week")) / HALF_LIFE)


def fit_effects(record: pl.DataFrame) -> pl.DataFrame:
    """The most probable `EFFECTS`, given the answers."""
    answers = record.with_columns(weight=weight())
    # `refuse` is said of a lane and two types, so a week's answers on those are one decision.
    on_types = answers.filter(pl.col("response") != REFUSE_MOVE).unique(
        [*FACTS, "response", "week"], maintain_order=True
    )
    return pl.concat([_fit(answers, REFUSE_MOVE), _fit(on_types, REFUSE)])


def refusal_chances(effects: pl.DataFrame, changes: pl.DataFrame) -> Floats:
    """For changes that are given by name, the chance of either refusal."""
    accepted = np.ones(changes.height)
    for response, spreads in SPREADS.items():
        own = effects.filter(response=response)
        log_odds = np.zeros(changes.height)
        for term in spreads:
            found = own.filter(pl.col(fact).is_not_null() == (fact in term) for fact in FACTS)
            if term:
                found = changes.select(term).join(found, term, "left", maintain_order="left")
            log_odds += found["effect"].fill_null(0).to_numpy()
        accepted *= expit(-log_odds)
    return 1 - accepted


def _fit(answers: pl.DataFrame, response: str) -> pl.DataFrame:
    """Logistic regression on an indicator for each set of facts that an answer has had."""
    answers = answers.with_row_index("answer")
    tables = [pl.DataFrame({"spread": SPREADS[response][()]})]
    rows, columns, size = [np.arange(answers.height)], [np.zeros(answers.height, np.int64)], 1
    for term, spread in SPREADS[response].items():
        if term:
            found = answers.drop_nulls(term).group_by(term).agg("answer").sort(term)
            lengths = found["answer"].list.len().to_numpy()
            rows.append(found["answer"].explode().drop_nulls().to_numpy())
            columns.append(size + np.repeat(np.arange(found.height), lengths))
            tables.append(found.select(*term, spread=pl.repeat(spread, found.height)))
            size += found.height
    table = pl.concat([EFFECTS.to_frame(), *tables], how="diagonal")
    row, column = np.concatenate(rows), np.concatenate(columns)
    usual = logit(USUAL_RATES[response])
    effect = most_probable(
        csr_array((np.ones(len(row)), (row, column)), (answers.height, size)),
        (answers["response"] == response).to_numpy(),
        answers["weight"].to_numpy(),
        table["spread"].to_numpy(),
        usual,
    )
    effect[0] += usual
    return table.with_columns(response=pl.lit(response), effect=effect).select(EFFECTS.names())
