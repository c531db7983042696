"""A thread for each bus, which keeps its chips showing their plans and watches their health."""
