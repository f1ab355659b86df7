"""A table of counts that is too large to hold: dealt into buckets as it streams, read bucket by bucket, and joined."""
