"""Accuracy and speed on real data. Run each as `python -m benchmarks.NAME DATA`; see docs/benchmarks.md."""
