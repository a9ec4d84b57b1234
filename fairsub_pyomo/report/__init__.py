"""report.html: plans as one page that works offline."""
