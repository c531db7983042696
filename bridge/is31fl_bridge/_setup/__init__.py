"""From an unknown board to a config file: finding chips, and learning their wiring."""
