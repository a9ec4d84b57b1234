"""The flags that say where many solves run."""

from contextlib import closing

import click

from fairsub_pyomo.cli.flags import together
from fairsub_pyomo.errors import InputError
from fairsub_pyomo.jobs.cluster import ClusterPool
from fairsub_pyomo.jobs.local import LocalPool
from fairsub_pyomo.jobs.pool import Pool

pool_flags = together(
    click.option(
        "--jobs",
        metavar="N",
        type=click.IntRange(min=1),
        default=1,
        show_default=True,
        help="How many solves to run at once on this machine.",
    ),
    click.option("--cluster", metavar="ADDRESS", help="Run on this Dask cluster, a trusted one."),
)


def open_pool(jobs: int, cluster: str | None) -> closing[Pool]:
    if cluster is None:
        return closing(LocalPool(jobs))
    if jobs > 1:
        raise InputError("A cluster runs one job for each worker thread. Leave out --jobs.")
    return closing(ClusterPool(cluster))
