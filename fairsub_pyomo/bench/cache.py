"""Where generated instances are kept between sweeps."""

import hashlib
from dataclasses import astuple
from importlib.metadata import version
from pathlib import Path

from fairsub_pyomo import synthetic
from fairsub_pyomo.bench.source import Source


def entry(cache: Path, source: Source) -> Path:
    """The name covers all that decides the instance's bytes, so a stale one is never found."""
    digest = hashlib.sha256(repr((astuple(source), version("numpy"), version("polars"))).encode())
    for file in sorted(Path(synthetic.__path__[0]).glob("*.py")):
        digest.update(file.read_bytes())
    return cache / f"{source.name}-{digest.hexdigest()[:12]}"
