"""Pure Polars: validation, curves, linking, surfaces, models and scores. No I/O, no Prefect."""
