# The wiring is from Pimoroni's piglow library (MIT).
name: Pimoroni PiGlow
model: SN3218
address: 0x54
ceiling: 0.976  # The library's full brightness is PWM 249.
leds:
  r1_c1: {name: Arm 1 red, output: OUT7, tint: red, position: [0, 0]}
  r1_c2: {name: Arm 1 orange, output: OUT8, tint: orange, position: [1, 0]}
  r1_c3: {name: Arm 1 yellow, output: OUT9, tint: yellow, position: [2, 0]}
  r1_c4: {name: Arm 1 green, output: OUT6, tint: green, position: [3, 0]}
  r1_c5: {name: Arm 1 blue, output: OUT5, tint: blue, position: [4, 0]}
  r1_c6: {name: Arm 1 white, output: OUT10, tint: white, position: [5, 0]}
  r2_c1: {name: Arm 2 red, output: OUT18, tint: red, position: [0, 1]}
  r2_c2: {name: Arm 2 orange, output: OUT17, tint: orange, position: [1, 1]}
  r2_c3: {name: Arm 2 yellow, output: OUT16, tint: yellow, position: [2, 1]}
  r2_c4: {name: Arm 2 green, output: OUT14, tint: green, position: [3, 1]}
  r2_c5: {name: Arm 2 blue, output: OUT12, tint: blue, position: [4, 1]}
  r2_c6: {name: Arm 2 white, output: OUT11, tint: white, position: [5, 1]}
  r3_c1: {name: Arm 3 red, output: OUT1, tint: red, position: [0, 2]}
  r3_c2: {name: Arm 3 orange, output: OUT2, tint: orange, position: [1, 2]}
  r3_c3: {name: Arm 3 yellow, output: OUT3, tint: yellow, position: [2, 2]}
  r3_c4: {name: Arm 3 green, output: OUT4, tint: green, position: [3, 2]}
  r3_c5: {name: Arm 3 blue, output: OUT15, tint: blue, position: [4, 2]}
  r3_c6: {name: Arm 3 white, output: OUT13, tint: white, position: [5, 2]}
zones:
  arm_1: r1_c1..r1_c6
  arm_2: r2_c1..r2_c6
  arm_3: r3_c1..r3_c6
  red_ring: {leds: r1_c1..r3_c1, ring: true}
  orange_ring: {leds: r1_c2..r3_c2, ring: true}
  yellow_ring: {leds: r1_c3..r3_c3, ring: true}
  green_ring: {leds: r1_c4..r3_c4, ring: true}
  blue_ring: {leds: r1_c5..r3_c5, ring: true}
  white_ring: {leds: r1_c6..r3_c6, ring: true}
