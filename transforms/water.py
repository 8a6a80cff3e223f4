"""Properties of water."""

import polars as pl

UNIT_WEIGHT_N_M3 = 9810.0
# G = rho_w g / mu at 20 C, in 1/(m s): k = G times the intrinsic permeability.
G = 9.7735e6
VISCOSITY_20_PA_S = 1.002e-3


def viscosity_ratio(temperature_c: pl.Expr) -> pl.Expr:
    """mu(T)/mu(20 C) for 0-60 C: 1.304 at 10 C, 0.796 at 30 C. The correlation of ISO/TR 3666."""
    below = 20 - temperature_c
    polynomial = 1.2364 - 1.37e-3 * below + 5.7e-6 * below**2
    return pl.lit(10.0).pow(below / (temperature_c + 96) * polynomial)
