"""Validators for single values from users: numbers, names, times and colours."""
