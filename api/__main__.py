"""`python -m kozeny`, for where the `kozeny` script is not on the path."""

from .cli.startup import start

start()
