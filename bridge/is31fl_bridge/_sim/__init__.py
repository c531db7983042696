"""Simulated chips, at the level of I2C messages.

Written from the datasheets. It shares no constants with the drivers, so that a wrong constant
on either side fails a test.
"""
