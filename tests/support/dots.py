"""Draws LEDs as an SVG image, for the manual."""

UNLIT = "#2a2f38"
_PITCH = 14


def svg(rows):
    """Return an SVG image of a grid of LEDs. A row is a list of colours, with None for no LED."""
    width, height = (_PITCH * (count + 1) for count in (max(map(len, rows)), len(rows)))
    paths = {}
    for y, row in enumerate(rows, 1):
        for x, color in enumerate(row, 1):
            if color:
                paths.setdefault(color, []).append(f"M{_PITCH * x} {_PITCH * y}h0")
    return "\n".join(
        [
            (
                f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
                f'viewBox="0 0 {width} {height}" stroke-width="10" stroke-linecap="round">'
            ),
            f'<rect width="{width}" height="{height}" rx="10" fill="#101318"/>',
            *(f'<path stroke="{color}" d="{"".join(dots)}"/>' for color, dots in paths.items()),
            "</svg>\n",
        ]
    )


def of_bitmaps(lines):
    """Return an SVG image of bitmaps. Each line is a list of bitmaps to draw side by side."""
    colors = {"#": "#ffd696", ".": UNLIT, " ": None}
    rows = []
    for bitmaps in lines:
        rows += [[colors[dot] for dot in " ".join(row)] for row in zip(*bitmaps, strict=True)]
        rows.append([])
    return svg(rows[:-1])


def of_rgb_board(rig, gamma=2.2):
    """Return an SVG image of what a rig's simulated RGB board shows."""
    rows = {}
    for led in rig.bridge.compositor.layout.leds:
        light = rig.chip(led.chip).light()
        full = rig.bridge.config.chips[led.chip].spec.settings.current_share
        shares = (min(1, light.get(output, 0) / full) for output in led.outputs)
        seen = bytes(round(255 * share ** (1 / gamma)) for share in shares)
        rows.setdefault(led.position[1], []).append(f"#{seen.hex()}" if any(seen) else UNLIT)
    return svg(list(rows.values()))
