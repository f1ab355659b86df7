"""`hts week`: all that a planner needs from one more extract."""
