"""Validation rules for what comes in. Each is a Pandera check with a stable name and a message."""
