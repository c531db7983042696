"""From each LED's look to a chip's plan: levels, software breaths and engine placement."""
