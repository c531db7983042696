"""Incoming commands and requests, and their answers."""
