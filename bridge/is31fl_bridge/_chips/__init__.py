"""What the datasheets say: a package for each family, the registry, and what they share.

The rest of the bridge finds a family in `registry`, and speaks to it through `shared.family`.
"""
