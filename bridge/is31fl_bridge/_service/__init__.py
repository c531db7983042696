"""The running bridge: its threads, its loop, chip health and the state file."""
