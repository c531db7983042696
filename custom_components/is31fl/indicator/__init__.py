"""Indicators: alerts that are light entities, and that can follow another entity."""
