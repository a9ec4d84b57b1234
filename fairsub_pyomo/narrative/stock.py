"""Whether a plan can be run, in the words of the terminal, the page and the workbook."""

from fairsub_pyomo.checking.stock import StockFigures
from fairsub_pyomo.narrative.terms import counted

_NAMED = 3
REMEDY = "Solve with --stock planned, or --stock FILE, for a plan with no stock-out."


def stock_sentences(stock: StockFigures | None, plan: str = "the plan") -> list[str]:
    """The verdict, any worst places, the fleet, and any remedy. There are none without times."""
    if stock is None:
        return []
    fleet = (
        f"The schedule needs a fleet of {counted(stock.fleet_before, 'unit')} before the changes, "
        f"and {stock.fleet:,} after."
    )
    if not stock.short:
        return [f"{plan.capitalize()} can be run: every move finds its equipment on site.", fleet]
    verdict = (
        f"{plan.capitalize()} cannot be run as it stands: {counted(stock.short, 'unit')} "
        "would not be on site when needed."
    )
    worst = [
        f"{each.node} lacks {each.units:,} of {each.equipment}, first at {each.time}"
        for each in stock.worst[:_NAMED]
    ]
    lead = f"The worst of {stock.places:,} shortages: " if stock.places > len(worst) else ""
    return [verdict, f"{lead}{'; '.join(worst)}.", fleet, REMEDY]
