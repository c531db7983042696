"""The demo: a broker, a bridge with simulated chips, and a tour, in one process."""
