"""Spreadsheets and delimited text, in the shapes that laboratories give them."""
