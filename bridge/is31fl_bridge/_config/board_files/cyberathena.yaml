# The wiring is based on a single report.
name: ndGarage CyberAthena, 2 RGB
model: IS31FL3196A
grid: {columns: 2, green: OUT1, red: OUT2, blue: OUT3, next_column: OUT+3}
