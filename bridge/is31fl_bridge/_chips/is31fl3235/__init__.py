"""The IS31FL3235A, 3236A and SN3218: one row of outputs, write-only, with no breathing engine."""
