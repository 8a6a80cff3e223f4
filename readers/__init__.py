"""The bytes of one file become raw tables with file and line; one module a format."""
