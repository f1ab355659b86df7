"""`hts app`: local web pages over service folders. It calls `api`, computes nothing, and keeps only those folders."""
