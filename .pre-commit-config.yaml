# Quick checks before each commit. They use the ruff in .venv, so they agree with `run.py lint`.
# To install them, see CONTRIBUTING.md.
repos:
  - repo: local
    hooks:
      - id: ruff-check
        name: ruff check
        entry: ruff check --fix --force-exclude
        language: system
        types_or: [python, pyi, jupyter]
      - id: ruff-format
        name: ruff format
        entry: ruff format --force-exclude
        language: system
        types_or: [python, pyi, jupyter]
      - id: conflict-markers
        name: no merge conflict markers
        entry: "^(<{7}|>{7}) "
        language: pygrep
        types: [text]
