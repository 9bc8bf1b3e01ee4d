"""Converts a matplotlib figure to geometry, which the JavaScript in ``js/`` paints in a browser.

docs/writing-explorers.md defines the terms: mark, scene, frame, stop, recording and version.
"""
