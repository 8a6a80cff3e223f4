"""Columns, units and Pandera rules: the one definition of every table."""
