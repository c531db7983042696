"""The IS31FL3741 and 3741A: 39 x 9 dots that can be tested, with no breathing engine."""
