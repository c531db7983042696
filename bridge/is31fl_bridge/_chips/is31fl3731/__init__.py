"""The IS31FL3731: 144 charlieplexed dots, with an audio input and a breath for the whole frame."""
