"""What one row stands for, which is tested before rows are summed."""
