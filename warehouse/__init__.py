"""Parquet parts, the ledger, the DuckDB catalog and exports."""
