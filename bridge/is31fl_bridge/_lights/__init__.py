"""Layers, looks and breaths. Pure: no I/O, time is passed in, and no kind of chip is known."""
