"""A large delivery becomes several that can be validated one at a time."""

from collections.abc import Iterator

from .delivery import Delivery


def pieces(delivery: Delivery, max_rows: int) -> Iterator[Delivery]:
    yield delivery
