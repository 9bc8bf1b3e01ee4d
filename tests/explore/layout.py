"""A fixture that skips figure layout, which is slow and does not affect an explorer's numbers."""

import pytest
from matplotlib.layout_engine import ConstrainedLayoutEngine


@pytest.fixture(autouse=True)
def skip_layout(request, monkeypatch):
    """Import this into a test module. Tests with "awkward" in their name still run the layout."""
    if "awkward" not in request.node.name:
        monkeypatch.setattr(ConstrainedLayoutEngine, "execute", lambda *_: None)
