"""Results in a notebook: as tables, and as the page's charts in Plotly figures."""
