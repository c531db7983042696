# The wiring is from Adafruit's CircuitPython_IS31FL3731 (MIT).
name: Adafruit 16x9 CharliePlex Matrix Driver
model: IS31FL3731
address: 0x74
set_resistor: 20k  # The value is from Adafruit's schematic.
grid: {columns: 16, rows: 9, output: C1-1}
