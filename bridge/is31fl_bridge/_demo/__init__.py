"""The demo: a broker, a bridge with five simulated chips, and a tour, in one process."""
