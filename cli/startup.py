"""The process's entry point, which trims start-up time."""

import gc
import sys

from .main import main


class _WithoutPandas:
    """Pandera imports pandas wherever it is installed, which takes longer than a small load and serves nothing."""

    def find_spec(self, name: str, *_: object) -> None:
        if name == "pandas":
            raise ModuleNotFoundError("No module named 'pandas'", name=name)


def start() -> None:
    if sys.argv[1:2] != ["dashboard"] and not any(word.startswith("--dask") for word in sys.argv):
        sys.meta_path.insert(0, _WithoutPandas())
    # Imports and parsers make many objects that live on; looking through them for cycles is wasted.
    gc.set_threshold(200_000)
    main()
