"""From bytes to a table of cells under its header."""
