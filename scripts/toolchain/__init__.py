"""Installs what the nox sessions need but PyPI cannot give: programs and Pythons."""
