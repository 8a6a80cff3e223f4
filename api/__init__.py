"""Soil-laboratory files in, a validated permeability database out."""
