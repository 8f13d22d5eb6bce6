"""Draws the algorithms' costs as bars, in SVG."""

from typing import Dict, List

PANELS = [("Building and verification, ms", ("build_seconds", "verify_seconds"), 1e3),
          ("Node accesses, millions", ("node_accesses",), 1e-6), ("Memory, MB", ("bytes",), 1e-6)]
LABEL_WIDTH, PANEL_WIDTH, LONGEST_BAR, ROW_HEIGHT = 110, 240, 170, 22
# For the first and the second part of a bar.
THEIR_COLOURS, OUR_COLOURS = ("#9aa5b1", "#52606d"), ("#5a9bd8", "#174a7c")


def _text(x: float, y: float, words: str, weight: str = "normal") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" font-weight="{weight}">{words}</text>'


def _panel(left: int, top: int, bars: Dict[str, List[float]]) -> List[str]:
    shapes = []
    unit = LONGEST_BAR / max(map(sum, bars.values()))
    for row, (name, parts) in enumerate(bars.items()):
        x, y = float(left), top + row * ROW_HEIGHT
        for part, colour in zip(parts, OUR_COLOURS if name == "fibcheck" else THEIR_COLOURS):
            shapes.append(f'<rect x="{x:.1f}" y="{y}" width="{part * unit:.1f}" height="15" '
                          f'fill="{colour}"/>')
            x += part * unit
        shapes.append(_text(x + 5, y + 12, f"{sum(parts):,.{1 if sum(parts) < 30 else 0}f}"))
    return shapes


def draw(results: Dict[str, Dict[str, Dict[str, float]]]) -> str:
    """`results` is by family, then algorithm, then measure."""
    shapes = [_text(10, 20, "A table against its aggregate: algorithms alone, on one core. "
                            "The darker part of a time is verification.")]
    top = 50
    for family, costs in results.items():
        shapes.append(_text(10, top, family, "bold"))
        shapes += [_text(10, top + 22 + row * ROW_HEIGHT, name) for row, name in enumerate(costs)]
        for column, (title, keys, scale) in enumerate(PANELS):
            left = LABEL_WIDTH + column * PANEL_WIDTH
            shapes.append(_text(left, top, title, "bold"))
            shapes += _panel(left, top + 10, {name: [cost[key] * scale for key in keys]
                                              for name, cost in costs.items()})
        top += len(costs) * ROW_HEIGHT + 40
    return "\n".join([
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{LABEL_WIDTH + len(PANELS) * PANEL_WIDTH}" '
        f'height="{top - 20}" font-family="sans-serif" font-size="12">',
        '<rect width="100%" height="100%" fill="white"/>', *shapes, "</svg>\n"])
