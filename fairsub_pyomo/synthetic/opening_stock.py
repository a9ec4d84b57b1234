"""The `stock` table of a generated instance."""

import polars as pl

_NEEDED_PER_SPARE = 10


def stock_frame(moves: pl.DataFrame, composites: pl.DataFrame | None) -> pl.DataFrame:
    """The units that the planned schedule needs with no turnaround, and a spare per full ten."""
    units = moves.lazy().with_columns(quantity=pl.lit(1, pl.Int32))
    if composites is not None:
        units = (
            moves.lazy()
            .join(composites.lazy(), on="equipment", how="left")
            .with_columns(
                equipment=pl.coalesce("unit", "equipment"), quantity=pl.col("quantity").fill_null(1)
            )
        )
    leaving = units.select("equipment", node="origin", time="departure", out="quantity")
    arriving = units.select(
        "equipment", node="destination", time="arrival", out=-pl.col("quantity")
    )
    # At one instant arrivals come first, as their `out` is negative.
    need = pl.col("out").sort_by("time", "out").cum_sum().max().cast(pl.Int64)
    return (
        pl.concat([leaving, arriving])
        .group_by("node", "equipment")
        .agg(count=need)
        .filter(pl.col("count") > 0)
        .with_columns(pl.col("count") + pl.col("count") // _NEEDED_PER_SPARE)
        .sort("node", "equipment")
        .collect()
    )
