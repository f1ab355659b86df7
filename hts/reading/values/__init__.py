"""From cells to dates, times, spans, numbers and labels."""
