"""Pages as single HTML files, which need nothing else."""

from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader

from stridehub.analysis.result import Analysis
from stridehub.errors import InputError
from stridehub.signals.events import Step
from stridehub.web.charts import SHAPES
from stridehub.web.span_view import class_shares, posture_shares
from stridehub.web.walk_view import walk_view

REPORT_MARK = b"<!doctype html>"
STYLES = ("page.css", "charts.css")


def write_report(path: Path, template: str, **values: Any) -> None:
    """It replaces only another report."""
    templates = Environment(loader=PackageLoader(__package__), autoescape=True, trim_blocks=True)
    templates.globals["shapes"] = SHAPES
    static = Path(__file__).with_name("static")
    style = "".join((static / name).read_text(encoding="utf-8") for name in STYLES)
    html = templates.get_template(template).render(style=style, **values)
    try:
        if path.is_file() and path.stat().st_size:
            with path.open("rb") as file:
                if file.read(len(REPORT_MARK)) != REPORT_MARK:
                    raise InputError(f"{path}: is there already, and no report. Choose another.")
        path.write_text(html, encoding="utf-8", errors="replace")
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written ({error.strerror}). Choose another."
        ) from error


def write_analysis_report(path: Path, name: str, analysis: Analysis, threshold_pct: float) -> None:
    steps = iter(analysis.steps)
    belt_walks: list[list[Step]] = [
        [next(steps) for _ in range(walk.step_count)] for walk in analysis.belt_walks
    ]
    slouched_s = (analysis.slouched_share or 0.0) * analysis.classified_s
    write_report(
        path,
        "analysis_report.html",
        name=name,
        analysis=analysis,
        view=walk_view(analysis.strides, analysis.score, belt_walks, threshold_pct),
        postures=posture_shares(analysis.classified_s - slouched_s, slouched_s),
        classes=class_shares(analysis.class_s),
    )
