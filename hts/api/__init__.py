"""The functions that `hts` exports, and the results that they give."""
