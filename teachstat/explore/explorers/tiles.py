"""The text of a readout's tile."""

from teachstat.core.display.wording import p_text


def statistic_tile(symbol: str, statistic: str, pvalue: float) -> str:
    """A statistic and its p-value. On a narrow screen, the line can break only between them."""
    parts = f"{symbol} = {statistic}", p_text(pvalue)
    return ", ".join(part.replace(" ", "\N{NO-BREAK SPACE}") for part in parts)
