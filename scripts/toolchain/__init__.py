"""Support for the nox sessions: environments, system programs, Pythons and the QEMU guest."""
