# The wiring is from Pimoroni's encoderwheel-python library (MIT).
name: Pimoroni RGB Encoder Wheel Breakout
model: IS31FL3731
address: 0x77
colors: [red, green, blue]
rows:
  - C9-1,C3-1,C4-1 C9-2,C3-2,C4-2 C9-3,C2-2,C4-3 C9-4,C2-3,C3-3 C9-5,C2-4,C3-4 C9-6,C2-5,C3-5
    C9-7,C2-6,C3-6 C8-1,C6-1,C7-1 C8-2,C6-2,C7-2 C8-3,C6-3,C7-3 C8-4,C6-4,C7-4 C8-5,C6-5,C7-5
    C8-6,C5-5,C7-6 C8-7,C5-6,C6-6 C8-16,C3-16,C4-16 C8-10,C3-10,C4-10 C8-11,C2-10,C4-11
    C8-12,C2-11,C3-11 C8-13,C2-12,C3-12 C8-14,C2-13,C3-13 C8-15,C2-14,C3-14 C1-16,C6-16,C7-16
    C1-9,C6-10,C7-10 C1-10,C6-11,C7-11
zones:
  ring: {leds: r1_c1..r1_c24, ring: true}
