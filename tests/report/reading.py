"""Reading a page as its user sees it."""


def number(text):
    return float(text.replace(",", ""))


def figures(page):
    cards = ("imbalance", "total", "burden")
    return tuple(number(page.inner_text(f"#figure-{card}")) for card in cards)


def rows(page, table):
    """The rows that are on show, each with its line of detail and without its controls."""
    script = """rows => rows.map(row => [
        ...row.querySelectorAll("td:not(.control)"),
        ...(row.nextSibling?.querySelectorAll(".detail span") ?? []),
    ].map(cell => cell.textContent))"""
    return page.eval_on_selector_all(f"#{table} tbody tr:not(.detail)", script)


def all_rows(page, table):
    found = rows(page, table)
    onward = page.locator(f"#{table} button", has_text="Next")
    while onward.is_enabled():
        onward.click()
        found += rows(page, table)
    return found


def plotted(page, chart, axis):
    return page.eval_on_selector(f"#{chart}", f"chart => chart.data.map(trace => trace.{axis})")


def texts(page, selector):
    return page.locator(selector).all_text_contents()


def point_at(page, selector):
    """Move the mouse to a mark in a chart, which Plotly covers with a layer of its own."""
    mark = page.locator(selector).first
    mark.evaluate("mark => mark.scrollIntoView({block: 'center'})")
    box = mark.bounding_box()
    centre = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(*centre)
    return centre
