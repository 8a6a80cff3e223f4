"""Fitting the estimate to a laboratory's own tests."""
