"""Sizes far beyond real use, which are refused before they exhaust the machine."""

from hts.errors import InputError

UNPACKED_BYTES = 4 * 10**9
WORKBOOK_BYTES = 10**9
PACKING_RATIO = 200
"""Real tables pack by a factor of 5 to 50. This applies once a file has unpacked to RATIO_FROM_BYTES."""
RATIO_FROM_BYTES = 2 * 10**8
PERIODS = 200_000
BOTTOM_SERIES = 2_000_000
CELLS = 10**9


class TooLarge(InputError):
    """For one table in memory. The same input may still be read in parts."""


def require_unpackable(name: str, packed: int, unpacked: int, limit: float = UNPACKED_BYTES) -> None:
    if unpacked > min(limit, max(RATIO_FROM_BYTES, PACKING_RATIO * packed)):
        raise TooLarge(
            f"{name} unpacks to more than the limit of "
            + (f"{limit / 1e9:g} GB. " if unpacked > limit else f"{PACKING_RATIO} times its size. ")
            + "Export only the columns that the job needs, or counts by day, as CSV or Parquet."
        )


def require_size(series: int, periods: int) -> None:
    if periods > PERIODS:
        raise InputError(f"The dates span {periods:,} periods, over the limit of {PERIODS:,}. Use --since and --until.")
    if series > BOTTOM_SERIES or series * periods > CELLS:
        raise TooLarge(
            f"The data make {series:,} bottom series of {periods:,} periods; the limits are {BOTTOM_SERIES:,} series "
            f"and {CELLS:,} values. Check that --structure names no identifier column."
        )
