"""The process: it wires the parts together, runs the loop, and obeys signals and systemd."""
