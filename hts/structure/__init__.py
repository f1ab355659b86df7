"""From a formula to keys, levels and a sparse summing matrix."""

from hts.structure.formula import Formula, parse_formula
from hts.structure.hierarchy import ALL, KEY_PREFIX, MISSING, Hierarchy, Level, key_column

__all__ = ["ALL", "KEY_PREFIX", "MISSING", "Formula", "Hierarchy", "Level", "key_column", "parse_formula"]
