"""The chip drivers: a package for each family, the registry, and the code that they share.

The rest of the bridge finds a family in `registry`, and uses it through `shared.family`.
"""
