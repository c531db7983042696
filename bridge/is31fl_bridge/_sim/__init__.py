"""Simulated chips, at the level of I2C messages.

The simulator is written from the datasheets. It shares no constants with the drivers, so a wrong
constant on either side fails a test.
"""
