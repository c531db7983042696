"""The process: it wires the parts together, runs the loop, and handles signals and systemd."""
