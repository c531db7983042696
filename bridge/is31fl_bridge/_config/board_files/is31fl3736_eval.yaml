name: IS31FL3736 evaluation board, 12 x 8
model: IS31FL3736
set_resistor: 20k
grid: {columns: 12, rows: 8, output: SW1/CS1, next_column: SW+1, next_row: CS+1}
