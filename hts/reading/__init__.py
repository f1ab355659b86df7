"""One reader for every input: from files and frames to a `Table`, and from that to `Demand`."""

from hts.reading.demand import read_demand
from hts.reading.sources import read_table
from hts.reading.table import Table

__all__ = ["Table", "read_demand", "read_table"]
