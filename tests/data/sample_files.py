"""Small files of made-up data, one for each layout or mistake that users' files have."""

from pathlib import Path

SAMPLES = Path(__file__).parent / "samples"
