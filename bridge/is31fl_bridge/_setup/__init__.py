"""Support for the set-up commands: finds chips, maps their wiring and writes the config file."""
