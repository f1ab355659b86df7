"""`report.html`: one file that needs no network and no server."""

from hts.output.report.page import write_report

__all__ = ["write_report"]
