-- A directly measured k beside the estimate and Kozeny-Carman, with where each input came from.
SELECT
    project, sample, location, depth_m, uscs, soil_group,
    k_measured_m_s, k_estimate_m_s, k_low_m_s, k_high_m_s, k_kozeny_carman_m_s,
    void_ratio, void_ratio_origin, curve_origin, limits_origin, specific_gravity_origin,
    source_file, source_line, specimen_id
FROM permeability
WHERE k_measured_m_s IS NOT NULL
