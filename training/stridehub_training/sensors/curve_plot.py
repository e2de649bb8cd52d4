"""A picture of each sensor's readings and curve."""

import math
from collections.abc import Mapping, Sequence
from xml.etree.ElementTree import Element

import numpy as np

from stridehub.signals.calibration import FULL_SCALE_COUNTS
from stridehub.web.charts import BOTTOM, HEIGHT, LEFT, RIGHT, TOP, WIDTH, Axis, Chart
from stridehub_training.sensors.curve_fit import Fit
from stridehub_training.sensors.gauge import Readings
from stridehub_training.sensors.svg import add, picture, points, to_text

COLUMNS, TITLE_HEIGHT, GUTTER = 2, 30, 16
COUNT_AXIS = Axis("ADC count (10 bits)", 0, FULL_SCALE_COUNTS + 1, 128)
CURVE_COLOUR, STRAY_COLOUR, GRID_COLOUR = "#1765ad", "#c2410c", "#ddd"


def plot_fits(sensors: Sequence[Readings], fits: Mapping[str, Fit]) -> str:
    width, height = WIDTH + GUTTER, HEIGHT + TITLE_HEIGHT
    columns = min(COLUMNS, len(sensors))
    root = picture(columns * width, math.ceil(len(sensors) / columns) * height, "px", 11)
    for number, readings in enumerate(sensors):
        row, column = divmod(number, columns)
        shift = f"translate({column * width} {row * height + TITLE_HEIGHT})"
        _plot(add(root, "g", transform=shift), readings, fits[readings.site])
    return to_text(root)


def _plot(panel: Element, readings: Readings, fit: Fit) -> None:
    full_n = fit.curve.max_n
    title = f"{readings.site}: residual {fit.rms_n:.1f} N, {fit.rms_n / full_n:.1%} of full scale"
    chart = Chart(title, COUNT_AXIS, Axis.around("Force (N)", (0, full_n), 1), ())
    _axes(panel, chart)
    counts = np.linspace(0, FULL_SCALE_COUNTS, 512)
    force_n = np.clip(fit.curve.unclamped_n(counts), 0, full_n)
    line = points(zip(map(chart.across, counts), map(chart.down, force_n), strict=True))
    add(panel, "polyline", points=line, fill="none", stroke=CURVE_COLOUR, stroke_width=1.5)
    for count, load_n, kept in zip(readings.counts, readings.force_n, fit.kept, strict=True):
        x, y = chart.across(count), chart.down(load_n)
        if kept:
            add(panel, "circle", cx=x, cy=y, r=2.5, fill="none", stroke="black")
        else:
            add(panel, "path", d=f"M{x} {y}m-4 -4l8 8m0 -8l-8 8", stroke=STRAY_COLOUR)
    if not fit.kept.all():
        key = "Crosses are left out"
        add(panel, "text", key, x=RIGHT, y=TOP + 14, text_anchor="end", fill=STRAY_COLOUR)


def _axes(panel: Element, chart: Chart) -> None:
    add(panel, "text", chart.title, x=LEFT, y=-4, font_weight="bold")
    for tick, words in chart.y.ticks:
        y = chart.down(tick)
        add(panel, "line", x1=LEFT, x2=RIGHT, y1=y, y2=y, stroke=GRID_COLOUR)
        add(panel, "text", words, x=LEFT - 5, y=y + 4, text_anchor="end")
    for tick, words in chart.x.ticks:
        add(panel, "text", words, x=chart.across(tick), y=BOTTOM + 16, text_anchor="middle")
    add(panel, "text", chart.x.label, x=(LEFT + RIGHT) / 2, y=BOTTOM + 32, text_anchor="middle")
    upright = f"translate(14 {(TOP + BOTTOM) / 2}) rotate(-90)"
    add(panel, "text", chart.y.label, transform=upright, text_anchor="middle")
