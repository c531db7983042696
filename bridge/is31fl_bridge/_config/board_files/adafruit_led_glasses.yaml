# The wiring is from Adafruit's CircuitPython_IS31FL3741 and Adafruit_IS31FL3741 (MIT).
name: Adafruit LED Glasses
model: IS31FL3741
address: 0x30
set_resistor: 2.2k  # This is R1 in Adafruit's schematic.
colors: [red, green, blue]
rows:
  - . SW8/CS7,SW8/CS6,SW8/CS8 SW7/CS7,SW7/CS6,SW7/CS8 SW2/CS7,SW2/CS6,SW2/CS8
    SW3/CS7,SW3/CS6,SW3/CS8 SW4/CS7,SW4/CS6,SW4/CS8 SW5/CS7,SW5/CS6,SW5/CS8 SW6/CS7,SW6/CS6,SW6/CS8
    SW9/CS7,SW9/CS6,SW9/CS8 SW9/CS35,SW9/CS36,SW9/CS34 SW8/CS35,SW8/CS36,SW8/CS34
    SW7/CS35,SW7/CS36,SW7/CS34 SW6/CS35,SW6/CS36,SW6/CS34 SW5/CS35,SW5/CS36,SW5/CS34
    SW4/CS35,SW4/CS36,SW4/CS34 SW3/CS35,SW3/CS36,SW3/CS34 SW2/CS35,SW2/CS36,SW2/CS34
  - SW1/CS10,SW1/CS9,SW1/CS11 SW8/CS10,SW8/CS9,SW8/CS11 SW7/CS10,SW7/CS9,SW7/CS11
    SW2/CS10,SW2/CS9,SW2/CS11 SW3/CS10,SW3/CS9,SW3/CS11 SW4/CS10,SW4/CS9,SW4/CS11
    SW5/CS10,SW5/CS9,SW5/CS11 SW6/CS10,SW6/CS9,SW6/CS11 SW9/CS10,SW9/CS9,SW9/CS11
    SW9/CS32,SW9/CS33,SW9/CS31 SW8/CS32,SW8/CS33,SW8/CS31 SW7/CS32,SW7/CS33,SW7/CS31
    SW6/CS32,SW6/CS33,SW6/CS31 SW5/CS32,SW5/CS33,SW5/CS31 SW4/CS32,SW4/CS33,SW4/CS31
    SW3/CS32,SW3/CS33,SW3/CS31 SW2/CS32,SW2/CS33,SW2/CS31 SW1/CS32,SW1/CS33,SW1/CS31
  - SW1/CS13,SW1/CS12,SW1/CS14 SW8/CS13,SW8/CS12,SW8/CS14 SW7/CS13,SW7/CS12,SW7/CS14
    SW2/CS13,SW2/CS12,SW2/CS14 SW3/CS13,SW3/CS12,SW3/CS14 SW4/CS13,SW4/CS12,SW4/CS14
    SW5/CS13,SW5/CS12,SW5/CS14 SW6/CS13,SW6/CS12,SW6/CS14 SW9/CS13,SW9/CS12,SW9/CS14
    SW9/CS29,SW9/CS30,SW9/CS28 SW8/CS29,SW8/CS30,SW8/CS28 SW7/CS29,SW7/CS30,SW7/CS28
    SW6/CS29,SW6/CS30,SW6/CS28 SW5/CS29,SW5/CS30,SW5/CS28 SW4/CS29,SW4/CS30,SW4/CS28
    SW3/CS29,SW3/CS30,SW3/CS28 SW2/CS29,SW2/CS30,SW2/CS28 SW1/CS29,SW1/CS30,SW1/CS28
  - SW1/CS16,SW1/CS15,SW1/CS17 SW8/CS16,SW8/CS15,SW8/CS17 SW7/CS16,SW7/CS15,SW7/CS17
    SW2/CS16,SW2/CS15,SW2/CS17 SW3/CS16,SW3/CS15,SW3/CS17 SW4/CS16,SW4/CS15,SW4/CS17
    SW5/CS16,SW5/CS15,SW5/CS17 SW6/CS16,SW6/CS15,SW6/CS17 SW9/CS16,SW9/CS15,SW9/CS17
    SW9/CS25,SW9/CS26,SW9/CS24 SW8/CS25,SW8/CS26,SW8/CS24 SW7/CS25,SW7/CS26,SW7/CS24
    SW6/CS25,SW6/CS26,SW6/CS24 SW5/CS25,SW5/CS26,SW5/CS24 SW4/CS25,SW4/CS26,SW4/CS24
    SW3/CS25,SW3/CS26,SW3/CS24 SW2/CS25,SW2/CS26,SW2/CS24 SW1/CS25,SW1/CS26,SW1/CS24
  - SW1/CS4,SW1/CS3,SW1/CS5 SW8/CS4,SW8/CS3,SW8/CS5 SW7/CS4,SW7/CS3,SW7/CS5 SW2/CS4,SW2/CS3,SW2/CS5
    SW3/CS4,SW3/CS3,SW3/CS5 SW4/CS4,SW4/CS3,SW4/CS5 SW5/CS4,SW5/CS3,SW5/CS5 SW9/CS4,SW9/CS3,SW9/CS5
    . . SW9/CS38,SW9/CS23,SW9/CS37 SW7/CS38,SW7/CS23,SW7/CS37 SW6/CS38,SW6/CS23,SW6/CS37
    SW5/CS38,SW5/CS23,SW5/CS37 SW4/CS38,SW4/CS23,SW4/CS37 SW3/CS38,SW3/CS23,SW3/CS37
    SW2/CS38,SW2/CS23,SW2/CS37 SW1/CS38,SW1/CS23,SW1/CS37
# The rings also use some LEDs of the matrix. The positions of the other ring LEDs are estimates.
leds:
  Left 1: {red: SW8/CS2, green: SW8/CS1, blue: SW8/CS39, position: [3.5, -1.8]}
  Left 2: {red: SW7/CS2, green: SW7/CS1, blue: SW7/CS39, position: [4.5, -1.6]}
  Left 3: {red: SW6/CS2, green: SW6/CS1, blue: SW6/CS39, position: [5.5, -1]}
  Left 5: {red: SW6/CS4, green: SW6/CS3, blue: SW6/CS5, position: [6.5, 0.5]}
  Left 9: {red: SW9/CS19, green: SW9/CS18, blue: SW9/CS20, position: [6.8, 5]}
  Left 10: {red: SW6/CS19, green: SW6/CS18, blue: SW6/CS20, position: [6.3, 5.9]}
  Left 11: {red: SW5/CS19, green: SW5/CS18, blue: SW5/CS20, position: [5.5, 6.5]}
  Left 12: {red: SW4/CS19, green: SW4/CS18, blue: SW4/CS20, position: [4.5, 6.9]}
  Left 13: {red: SW3/CS19, green: SW3/CS18, blue: SW3/CS20, position: [3.5, 7]}
  Left 14: {red: SW2/CS19, green: SW2/CS18, blue: SW2/CS20, position: [2.5, 6.9]}
  Left 15: {red: SW7/CS19, green: SW7/CS18, blue: SW7/CS20, position: [1.5, 6.5]}
  Left 16: {red: SW8/CS19, green: SW8/CS18, blue: SW8/CS20, position: [0.7, 5.9]}
  Left 17: {red: SW1/CS19, green: SW1/CS18, blue: SW1/CS20, position: [0.2, 5]}
  Left 23: {red: SW1/CS7, green: SW1/CS6, blue: SW1/CS8, position: [1.5, -1]}
  Left 24: {red: SW9/CS2, green: SW9/CS1, blue: SW9/CS39, position: [2.5, -1.6]}
  Right 1: {red: SW2/CS2, green: SW2/CS1, blue: SW2/CS39, position: [13.5, -1.8]}
  Right 2: {red: SW1/CS2, green: SW1/CS1, blue: SW1/CS39, position: [14.5, -1.6]}
  Right 3: {red: SW1/CS35, green: SW1/CS36, blue: SW1/CS34, position: [15.5, -1]}
  Right 9: {red: SW1/CS22, green: SW1/CS27, blue: SW1/CS21, position: [16.8, 5]}
  Right 10: {red: SW2/CS22, green: SW2/CS27, blue: SW2/CS21, position: [16.3, 5.9]}
  Right 11: {red: SW3/CS22, green: SW3/CS27, blue: SW3/CS21, position: [15.5, 6.5]}
  Right 12: {red: SW4/CS22, green: SW4/CS27, blue: SW4/CS21, position: [14.5, 6.9]}
  Right 13: {red: SW5/CS22, green: SW5/CS27, blue: SW5/CS21, position: [13.5, 7]}
  Right 14: {red: SW6/CS22, green: SW6/CS27, blue: SW6/CS21, position: [12.5, 6.9]}
  Right 15: {red: SW7/CS22, green: SW7/CS27, blue: SW7/CS21, position: [11.5, 6.5]}
  Right 16: {red: SW8/CS22, green: SW8/CS27, blue: SW8/CS21, position: [10.7, 5.9]}
  Right 17: {red: SW9/CS22, green: SW9/CS27, blue: SW9/CS21, position: [10.2, 5]}
  Right 21: {red: SW8/CS38, green: SW8/CS23, blue: SW8/CS37, position: [10.5, 0.5]}
  Right 23: {red: SW4/CS2, green: SW4/CS1, blue: SW4/CS39, position: [11.5, -1]}
  Right 24: {red: SW3/CS2, green: SW3/CS1, blue: SW3/CS39, position: [12.5, -1.6]}
zones:
  matrix: [r1_c2..r1_c17, r2_c1..r2_c18, r3_c1..r3_c18, r4_c1..r4_c18, r5_c1..r5_c18]
  left_ring:
    ring: true
    leds:
      [left_1, left_2, left_3, r1_c7, left_5, r3_c8, r4_c8, r5_c8, left_9, left_10, left_11,
       left_12, left_13, left_14, left_15, left_16, left_17, r5_c1, r4_c1, r3_c1, r2_c1, r1_c2,
       left_23, left_24]
  right_ring:
    ring: true
    leds:
      [right_1, right_2, right_3, r1_c17, r2_c18, r3_c18, r4_c18, r5_c18, right_9, right_10,
       right_11, right_12, right_13, right_14, right_15, right_16, right_17, r5_c11, r4_c11, r3_c11,
       right_21, r1_c12, right_23, right_24]
