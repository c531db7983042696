"""The actions, with their fields and targets."""
