"""The report of a version: its HTML page, its charts and its Excel workbook."""
