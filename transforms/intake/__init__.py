"""Raw rows become validated observations, findings and quarantine."""
