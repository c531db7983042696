"""A thread for each I2C bus, which writes the chips' frames and watches their health."""
