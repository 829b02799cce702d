"""Measures linework, and OpenCascade beside it. Every measurement has a process of its own."""
