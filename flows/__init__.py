"""The steps of a load, and the Prefect flows that run them."""
