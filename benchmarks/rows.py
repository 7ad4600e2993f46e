"""One line of a benchmark's output: what was measured, and how that stands to its target."""


def ratio(what: str, ours: float, base: float, unit: str, at_most: float | None = None) -> None:
    figure(what, ours / base, f"× ({_number(ours)} against {_number(base)} {unit})", at_most)


def figure(
    what: str, value: float, unit: str, at_most: float | None = None, at_least: float | None = None
) -> None:
    line = f"{what:56} {_number(value)} {unit}"
    if at_most is not None:
        line += f"; at most {at_most:g}: {'met' if value <= at_most else 'MISSED'}"
    if at_least is not None:
        line += f"; at least {at_least:g}: {'met' if value >= at_least else 'MISSED'}"
    print(line, flush=True)


def _number(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
