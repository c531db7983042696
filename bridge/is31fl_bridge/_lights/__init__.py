"""What the LEDs show. This package does no I/O, is given the time, and knows no chip family."""
