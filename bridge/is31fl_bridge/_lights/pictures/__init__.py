"""Alerts whose LEDs do not all look alike: what is asked for, and how it is drawn. All pure."""
