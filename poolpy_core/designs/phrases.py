"""Numbers in sentences."""


def counted(count: int, noun: str) -> str:
    plural = "es" if noun.endswith("ch") else "s"
    return f"{count:,} {noun}{'' if count == 1 else plural}"


def percent(share: float) -> str:
    return f"{100 * share:.3g}%"
