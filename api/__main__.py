"""`python -m kozeny`, for where the `kozeny` script is not on the path."""

from .cli.main import main

main()
