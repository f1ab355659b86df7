"""Workbooks: a summary that prints on one page, and a sheet for each table."""

from hts.output.workbook.runs import write_workbook

__all__ = ["write_workbook"]
