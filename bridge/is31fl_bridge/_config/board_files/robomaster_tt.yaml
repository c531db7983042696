name: DJI RoboMaster TT matrix, 8 x 8 red and blue
model: IS31FL3733
grid: {columns: 8, rows: 8, blue: SW1/CS1, red: SW1/CS2, next_column: CS+2, next_row: SW+1}
