"""The state file: its format, and how it is read and written."""
