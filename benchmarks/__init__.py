"""Speed and memory, compared with a peer in one run: ``python run.py bench [TOPIC ...]``."""
