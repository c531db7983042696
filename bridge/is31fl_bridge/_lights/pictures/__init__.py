"""Pictures: alerts whose LEDs do not all look alike, and how each kind is drawn."""
