"""Pages, charts and the report. They only read the warehouse."""
