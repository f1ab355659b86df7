"""From paths of jobs to crews and shifts. Arrays in, arrays out; time is in hours."""
