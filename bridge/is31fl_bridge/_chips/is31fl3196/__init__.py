"""The IS31FL3196A: six outputs, write-only, with a breathing engine and an audio input."""
