"""The IS31FL3733, 3723, 3736A and their siblings: scanned matrices that breathe and test LEDs."""
