"""The third stage of `check`: text, HTML, JSON and the write-up, from a `Decision`.

Nothing here fits a model or parses text. `checking` alone calls the first two stages.
"""
