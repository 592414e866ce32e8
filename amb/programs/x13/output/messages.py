"""The files that people read: .out, .err and .log, as text or as HTML."""

import html
import textwrap
from collections.abc import Iterable

from amb.programs.x13.output import model
from amb.programs.x13.output.diagnostics import quality_by_number
from amb.programs.x13.output.layout import plain
from amb.programs.x13.running import Run
from amb.results.x11_details import X11Details
from amb.version import __version__

BANNER = f"amb {__version__}, standing in for X-13ARIMA-SEATS. This is not the Census program."
Message = tuple[str, str]  # ERROR, WARNING or NOTE, and the text


def paragraphs(messages: Iterable[Message], as_html: bool = False) -> str:
    """Readers of these files take all up to the last colon for a tag, so the text has none."""
    texts = [(tag, " ".join(text.replace(": ", " - ").split())) for tag, text in messages]
    if as_html:
        return "".join(
            f"<p><strong>{tag}:</strong> {html.escape(x, False)}</p>\n" for tag, x in texts
        )
    indents = {"initial_indent": " ", "subsequent_indent": " " * 8}
    return "".join(textwrap.fill(f"{tag}: {x}", 100, **indents) + "\n\n" for tag, x in texts)  # type: ignore[arg-type]


def err_text(stem: str, messages: Iterable[Message], as_html: bool) -> str:
    head = f"Messages of amb on the spec file {plain(stem, 300)}.spc:"
    if as_html:
        return _page(f"<h1>{html.escape(head)}</h1>\n{paragraphs(messages, True)}")
    return f"     {head}\n\n{paragraphs(messages)}"


def out_text(run: Run) -> str:
    """statsmodels reads the automatic choice from it, and looks for the word "Constant"."""
    lines = ["", run.result.summary(), ""]
    if run.blocks["automdl"] or run.blocks["pickmdl"]:
        lines.append(f" Final automatic model choice : {model.orders_text(run.fit)}")
    if run.has_model:
        lines += [f" ARIMA Model: {model.orders_text(run.fit)}", ""]
        lines.append(f" {'With the signs of X-13':<34}{'Estimate':>14}{'Standard error':>16}")
        estimates = [(e.keys[1], e) for e in model.regression_estimates(run.fit, run.job.spec)]
        estimates += [
            (f"{e.keys[1]} {e.keys[0]}, lag {int(e.keys[3])}", e)
            for e in model.arma_estimates(run.fit)
        ]
        for label, e in estimates:
            error = "(fixed)" if e.fixed else f"{e.error:.5g}"
            lines.append(f" {label:<34}{e.value:>14.5g}{error:>16}")
    return "\n".join([*lines, "", paragraphs(("NOTE", note) for note in run.notes)])


def log_entry(run: Run) -> str:
    figures: dict[str, object] = {}
    if run.has_model:
        figures["ARIMA Model"] = model.orders_text(run.fit)
        figures["AICC"] = f"{model.criteria(run.fit.estimation)['aicc']:.4f}"
    if isinstance(details := run.result.details, X11Details):
        numbers = {
            "Moving seasonality ratio": details.is_ratio,
            "I/C Ratio": details.ic_ratio,
            "Stable Seasonal F, D8 table": details.seasonality.stable.statistic,
            "Moving Seasonal F, D8 table": details.seasonality.moving.statistic,
            **{f"M{number:02d}": x for number, x in quality_by_number(details).items()},
            "Q": details.q,
            "Q2": details.q2,
        }
        figures |= {name: f"{x:.3f}" for name, x in numbers.items()}
    return "".join(f"  {name:<28} : {value}\n" for name, value in figures.items())


def document(text: str, as_html: bool) -> str:
    whole = f" {BANNER}\n{text}"
    return _page(f"<pre>\n{html.escape(whole, False)}</pre>\n") if as_html else whole


def _page(body: str) -> str:
    return f'<!DOCTYPE html>\n<meta charset="utf-8">\n<title>amb</title>\n{body}'
