# The wiring is from Pimoroni's matrix11x7-python library (MIT).
name: Pimoroni 11x7 LED Matrix Breakout
model: IS31FL3731
address: 0x75
rows:
  - C1-7 C2-7 C3-7 C4-7 C5-7 C6-7 C1-15 C2-15 C3-15 C4-15 C5-15
  - C1-6 C2-6 C3-6 C4-6 C5-6 C6-6 C1-14 C2-14 C3-14 C4-14 C5-14
  - C1-5 C2-5 C3-5 C4-5 C5-5 C6-5 C1-13 C2-13 C3-13 C4-13 C5-13
  - C1-4 C2-4 C3-4 C4-4 C5-4 C6-4 C1-12 C2-12 C3-12 C4-12 C5-12
  - C1-3 C2-3 C3-3 C4-3 C5-3 C6-3 C1-11 C2-11 C3-11 C4-11 C5-11
  - C1-2 C2-2 C3-2 C4-2 C5-2 C6-2 C1-10 C2-10 C3-10 C4-10 C5-10
  - C1-1 C2-1 C3-1 C4-1 C5-1 C6-1 C1-9 C2-9 C3-9 C4-9 C5-9
