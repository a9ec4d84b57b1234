"""Readers of workbook formats. Each gives a sheet's cells as text."""
