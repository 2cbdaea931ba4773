"""Collecting a topology's counters from Prometheus."""
