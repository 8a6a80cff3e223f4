"""Laboratory and design relations, as Polars expressions. k is in m/s throughout."""

import math

import polars as pl

from .water import UNIT_WEIGHT_N_M3, VISCOSITY_20_PA_S, G, viscosity_ratio

_YEAR_S = 365.25 * 86400


def constant_head(
    volume_cm3: pl.Expr, length_cm: pl.Expr, diameter_cm: pl.Expr, head_cm: pl.Expr, time_s: pl.Expr
) -> pl.Expr:
    """k = V L/(A h t). Textbook Eq. 7.2."""
    return volume_cm3 * length_cm / (math.pi / 4 * diameter_cm**2 * head_cm * time_s) / 100


def falling_head(
    standpipe_diameter_cm: pl.Expr,
    length_cm: pl.Expr,
    diameter_cm: pl.Expr,
    head_start_cm: pl.Expr,
    head_end_cm: pl.Expr,
    time_s: pl.Expr,
) -> pl.Expr:
    """k = a L ln(h0/h1)/(A t). Textbook Eq. 7.9; Steiakakis Eq. 5."""
    return (
        (standpipe_diameter_cm / diameter_cm) ** 2
        * length_cm
        * (head_start_cm / head_end_cm).log()
        / time_s
        / 100
    )


def to_20c(k_m_s: pl.Expr, temperature_c: pl.Expr) -> pl.Expr:
    """k20 = k mu(T)/mu(20). With no temperature, k is taken as already at 20 C."""
    return k_m_s * viscosity_ratio(temperature_c).fill_null(1.0)


def oedometer(cv_m2_yr: pl.Expr, mv_m2_mn: pl.Expr) -> pl.Expr:
    """k = cv mv gamma_w for one loading step. Indirect, and unreliable by Chapuis and Aubertin."""
    return cv_m2_yr / _YEAR_S * mv_m2_mn * 1e-6 * UNIT_WEIGHT_N_M3


def intrinsic_permeability(k20_m_s: pl.Expr) -> pl.Expr:
    """K = k mu/(rho_w g), in m2. Chapuis and Aubertin Eq. 2."""
    return k20_m_s / G


def void_function(void_ratio: pl.Expr) -> pl.Expr:
    """c(e) = e^3/(1 + e)."""
    return void_ratio**3 / (1 + void_ratio)


def at_void_ratio(k_m_s: pl.Expr, void_ratio: pl.Expr, new_void_ratio: pl.Expr) -> pl.Expr:
    """k of the same soil at another density: k2 = k1 c(e2)/c(e1). Chapuis and Aubertin."""
    return k_m_s * void_function(new_void_ratio) / void_function(void_ratio)


def mean_of_directions(k_horizontal_m_s: pl.Expr, k_vertical_m_s: pl.Expr) -> pl.Expr:
    """(2 kh + kv)/3, the value that Kozeny-Carman follows in anisotropic soil. Chapuis and Aubertin."""
    return (2 * k_horizontal_m_s + k_vertical_m_s) / 3


def along_layers(k_m_s: pl.Expr, thickness_m: pl.Expr) -> pl.Expr:
    """Thickness-weighted arithmetic mean. Textbook Example 7.3."""
    return (k_m_s * thickness_m).sum() / thickness_m.sum()


def across_layers(k_m_s: pl.Expr, thickness_m: pl.Expr) -> pl.Expr:
    """Thickness-weighted harmonic mean. Textbook Example 7.2."""
    return thickness_m.sum() / (thickness_m / k_m_s).sum()


def void_ratio_from_porosity(porosity: pl.Expr) -> pl.Expr:
    return porosity / (1 - porosity)


def void_ratio_from_density(dry_density_kg_m3: pl.Expr, specific_gravity: pl.Expr) -> pl.Expr:
    return 1000 * specific_gravity / dry_density_kg_m3 - 1


def dry_density(bulk_density_kg_m3: pl.Expr, water_content_pct: pl.Expr) -> pl.Expr:
    return bulk_density_kg_m3 / (1 + water_content_pct / 100)


def porosity_from_uniformity(cu: pl.Expr) -> pl.Expr:
    """n = 0.255 (1 + 0.83^Cu), for granular soil only."""
    return 0.255 * (1 + pl.lit(0.83).pow(cu))


def equivalent_stress(
    vertical_stress_kpa: pl.Expr,
    preconsolidation_kpa: pl.Expr,
    compression_index: pl.Expr,
    recompression_index: pl.Expr,
) -> pl.Expr:
    """The stress, in kPa, that gives the same void ratio by normal consolidation. Gress Eq. 3, corrected."""
    share = recompression_index / compression_index
    return vertical_stress_kpa.pow(share) * preconsolidation_kpa.pow(1 - share)


def void_ratio_from_stress(liquid_limit_pct: pl.Expr, stress_kpa: pl.Expr) -> pl.Expr:
    """e = 0.20 + 0.0085 (LL - 7.5)(4.2 - log s) of the 0-0.4 mm part. Gress Eq. 9; tabulated for LL 20-100."""
    return 0.20 + 0.0085 * (liquid_limit_pct - 7.5) * (4.2 - stress_kpa.log10())


def matrix_dry_density(
    dry_density_kg_m3: pl.Expr, matrix_fraction: pl.Expr, specific_gravity: pl.Expr
) -> pl.Expr:
    """Dry density of the 0-0.4 mm part, from 1/rho_d = P4/rho_d4 + (1 - P4)/rho_s. Gress Eq. 2."""
    return matrix_fraction / (1 / dry_density_kg_m3 - (1 - matrix_fraction) / (1000 * specific_gravity))


def hydrometer_size(
    reading: pl.Expr, time_s: pl.Expr, temperature_c: pl.Expr, specific_gravity: pl.Expr
) -> pl.Expr:
    """Stokes diameter in mm at a meniscus-corrected reading of the 152H hydrometer."""
    depth_cm = 16.29 - 0.164 * reading
    poise = 10 * VISCOSITY_20_PA_S * viscosity_ratio(temperature_c)
    return (30 * poise * depth_cm / (980 * (specific_gravity - 1) * time_s / 60)).sqrt()


def hydrometer_passing(corrected_reading: pl.Expr, dry_mass_g: pl.Expr, specific_gravity: pl.Expr) -> pl.Expr:
    """Percent of the suspended specimen that is finer, at a blank-corrected reading of the 152H hydrometer."""
    return 100 * 1.65 * specific_gravity / (2.65 * (specific_gravity - 1)) * corrected_reading / dry_mass_g
