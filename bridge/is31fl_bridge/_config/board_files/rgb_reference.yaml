name: Lumissil RGB reference circuit, 16 x 4
model: IS31FL3733
grid: {columns: 16, rows: 4, green: SW1/CS1, red: SW2/CS1, blue: SW3/CS1, next_column: CS+1, next_row: SW+3}
