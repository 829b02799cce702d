"""Dimensioning a part by itself: what it needs, which views show that, and on what paper."""
