"""What each LED shows: its own state, frames above that, and alerts on top."""
