"""The run folder, the spreadsheet and the report."""
