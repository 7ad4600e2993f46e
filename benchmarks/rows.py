"""One line of a benchmark's output: a ratio, its two sides, and its target."""


def ratio(what: str, ours: float, base: float, unit: str, target: float | None = None) -> None:
    verdict = "" if target is None else f"  target {target:g}: {_verdict(ours / base, target)}"
    sides = f"{ours:,.4g} against {base:,.4g} {unit}"
    print(f"{what:58} ×{ours / base:<5.2f} ({sides}){verdict}", flush=True)


def figure(what: str, value: float, unit: str, target: float | None = None) -> None:
    verdict = "" if target is None else f"  target {target:g}: {_verdict(value, target)}"
    print(f"{what:58} {value:,.4g} {unit}{verdict}", flush=True)


def _verdict(value: float, most: float) -> str:
    return "met" if value <= most else "MISSED"
