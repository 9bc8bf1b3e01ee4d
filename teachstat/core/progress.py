"""A progress bar for long simulations and batches."""

import os
from collections.abc import Iterable
from typing import TypeVar

_Item = TypeVar("_Item")


def with_progress(
    items: Iterable[_Item], total: int, what: str, show: bool = True
) -> Iterable[_Item]:
    """Iterate over `items` with a progress bar, labelled `what`, that appears after half a second.

    The environment variable ``TQDM_DISABLE=1`` hides every bar.
    """
    if not show or os.environ.get("TQDM_DISABLE"):
        return items
    from tqdm.auto import tqdm

    return tqdm(items, total=total, desc=what, delay=0.5, leave=False)
