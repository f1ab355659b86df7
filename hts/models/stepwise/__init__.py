"""DeLurgio and others' stepwise regression on last year, staffing, holidays and other clinics."""
