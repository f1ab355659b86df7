"""How a day's demand falls within the day. The equations are in docs/algorithms.md."""
