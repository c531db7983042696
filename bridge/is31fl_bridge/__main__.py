"""The entry point of `python -m is31fl_bridge`."""

from ._cli import main

main()
