"""Smoothers and detectors. Arrays are (series, time), and nothing at a period depends on a later one."""
