# The wiring is from Pimoroni's displayotron library (MIT).
name: Pimoroni Display-O-Tron 3000 of the first batch, with green and blue swapped
model: SN3218
address: 0x54
# The library sets its white levels by output, so the green and blue factors are swapped too.
correction: {red: 0.694, green: 0.976, blue: 0.608}
leds:
  r1_c1: {name: Backlight 1, red: OUT7, green: OUT9, blue: OUT8, position: [0, 0]}
  r1_c2: {name: Backlight 2, red: OUT4, green: OUT6, blue: OUT5, position: [1, 0]}
  r1_c3: {name: Backlight 3, red: OUT1, green: OUT3, blue: OUT2, position: [2, 0]}
  # On the bar graph, the library's full brightness is PWM 10.
  r2_c1: {name: Bar 1, output: OUT10, tint: white, ceiling: 0.039, position: [0, 1]}
  r2_c2: {name: Bar 2, output: OUT11, tint: white, ceiling: 0.039, position: [1, 1]}
  r2_c3: {name: Bar 3, output: OUT12, tint: white, ceiling: 0.039, position: [2, 1]}
  r2_c4: {name: Bar 4, output: OUT13, tint: white, ceiling: 0.039, position: [3, 1]}
  r2_c5: {name: Bar 5, output: OUT14, tint: white, ceiling: 0.039, position: [4, 1]}
  r2_c6: {name: Bar 6, output: OUT15, tint: white, ceiling: 0.039, position: [5, 1]}
  r2_c7: {name: Bar 7, output: OUT16, tint: white, ceiling: 0.039, position: [6, 1]}
  r2_c8: {name: Bar 8, output: OUT17, tint: white, ceiling: 0.039, position: [7, 1]}
  r2_c9: {name: Bar 9, output: OUT18, tint: white, ceiling: 0.039, position: [8, 1]}
zones:
  backlight: r1_c1..r1_c3
  bar_graph: r2_c1..r2_c9
