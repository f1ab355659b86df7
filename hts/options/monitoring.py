"""Options of outbreak monitoring."""

from dataclasses import dataclass

from hts.options.declare import Options


@dataclass(frozen=True)
class MonitorOptions(Options):
    heading = "Monitoring"
