"""R's answers, which results.R writes."""

import json
from pathlib import Path

R = json.loads(Path(__file__).with_name("results.json").read_text())
