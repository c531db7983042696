# The wiring is from Adafruit's CircuitPython_IS31FL3741 and Adafruit_IS31FL3741 (MIT).
name: Lumissil IS31FL3741 evaluation board
model: IS31FL3741
address: 0x30
grid:
  {columns: 9, rows: 13, red: SW1/CS39, green: SW1/CS38, blue: SW1/CS37, next_column: SW+1, next_row: CS-3}
