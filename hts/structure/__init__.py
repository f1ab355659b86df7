"""From a formula to keys, levels and a sparse summing matrix."""

from hts.structure.formula import Formula, parse_formula
from hts.structure.hierarchy import ALL, MISSING, Hierarchy, Level

__all__ = ["ALL", "MISSING", "Formula", "Hierarchy", "Level", "parse_formula"]
