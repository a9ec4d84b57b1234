"""Times a default portfolio against solving its plans one by one, and updates results.md.

Usage, from the top of the repository: python benchmarks/portfolio.py [CLASS]
"""

import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl

from fairsub_pyomo import read_summary
from fairsub_pyomo.bench.report.sections import fill_sections

PAGE = Path("benchmarks/results.md")


def timed(*arguments: object) -> float:
    started = time.monotonic()
    command = [sys.executable, "-m", "fairsub_pyomo", *map(str, arguments)]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return time.monotonic() - started


def flags_of(plan: Path) -> list[str]:
    summary = read_summary(plan)
    chosen = {"objective": summary.objective, **summary.parameters}
    chosen |= {name: int(most) for name, most in summary.limits.items()}
    return [f"--{name.replace('_', '-')}={value}" for name, value in chosen.items()]


def measure(name: str, folder: Path) -> str:
    week, out = folder / "week", folder / "portfolio"
    timed("generate", "--class", name, "--out", week)
    together = timed("portfolio", week, "--out", out, "--quiet")
    table = pl.read_csv(out / "portfolio.csv")
    apart = sum(
        timed("solve", week, *flags_of(out / plan), "--out", folder / "one", "--quiet")
        for plan in table["plan"]
    )
    return (
        "| Class | Plans | Widest gap | Portfolio (s) | One by one (s) | Ratio |\n"
        "|---|--:|--:|--:|--:|--:|\n"
        f"| {name} | {table.height} | {table['gap'].to_numpy().max():.2%} "
        f"| {together:.1f} | {apart:.1f} | {together / apart:.2f} |"
    )


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        text = measure(sys.argv[1] if sys.argv[1:] else "8", Path(scratch))
    print(text)
    PAGE.write_text(fill_sections(PAGE.read_text("utf-8"), {"portfolio": text}, str(PAGE)), "utf-8")
