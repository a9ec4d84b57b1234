"""The ranker to beat: how often each type ran on the lane."""

import numpy as np
import polars as pl
from scipy.sparse import csr_array

from fairsub_pyomo.core.network import Floats
from fairsub_pyomo.training.pools import Pools


def lane_frequencies(past: Pools, moves: pl.DataFrame) -> Floats:
    """Each level counts as one more move in the next: the whole network, the lane's two nodes,
    the opposite lane, the lane. So an unseen lane falls back on the nearest level with data."""

    def tally(keys: dict[str, str]) -> Floats:
        """Type counts of the past moves whose column `key` equals the move's `keys[key]`."""
        groups = past.features.select(*keys).unique(maintain_order=True).with_row_index("group")

        def group_of(frame: pl.DataFrame) -> pl.Series:
            found = frame.join(groups, on=list(keys), how="left", maintain_order="left")
            return found["group"].fill_null(groups.height)

        entries = past.counts.tocoo()
        group = group_of(past.features.select(*keys)).to_numpy()[entries.row]
        counts = csr_array(
            (entries.data, (group, entries.col)), (groups.height + 1, len(past.types))
        )
        return counts[group_of(moves.select(**keys)).to_numpy()].toarray()

    shares = np.full((1, len(past.types)), 1 / len(past.types))
    for counts in (
        past.counts.sum(axis=0)[None],
        tally({"origin": "origin"}) + tally({"destination": "destination"}),
        tally({"origin": "destination", "destination": "origin"}),
        tally({"origin": "origin", "destination": "destination"}),
    ):
        shares = (counts + shares) / (counts.sum(axis=1, keepdims=True) + 1)
    return shares
