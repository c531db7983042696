"""The plain records: layout, colour, breaths, looks, presets and commands."""
