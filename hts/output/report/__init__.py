"""`report.html`: one file that needs no network and no server."""

from hts.output.report.page import draw_report, write_report

__all__ = ["draw_report", "write_report"]
