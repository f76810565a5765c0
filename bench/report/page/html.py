"""The HTML of a report."""

import functools
from collections.abc import Mapping, Sequence
from importlib.metadata import version

import jinja2
from markupsafe import Markup

from ...runs.inputs import is_balanced
from ...runs.live_page import RELOAD
from ...text import format_duration, printable
from ..accounting import describe_defaults, describe_improvement, label, tolerances_behind, value_text
from ..subject import Subject
from ..wording import format_factor
from .method import method, references
from .pictures import Picture
from .tables import (
    corrections_table,
    download,
    fit_findings,
    left_out_table,
    points_table,
    recorded_settings,
    typeset,
)

Pictures = Mapping[str, Picture]


def render_page(
    subjects: Sequence[Subject], pictures: Sequence[Pictures], comparisons: Pictures, live: str = ""
) -> str:
    """``live`` is the banner of a run that is going, as HTML."""
    labels = dict.fromkeys(label for subject in subjects for label in subject.labels)
    return _template().render(
        parts=list(zip(subjects, pictures, strict=True)),
        labels=list(labels),
        comparisons=comparisons,
        live=Markup(live),
        reload=Markup(RELOAD),
        version=version("coldguide"),
    )


@functools.cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__name__.rpartition(".")[0]),
        autoescape=True,
        finalize=_visible,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    tables = (corrections_table, left_out_table, points_table)
    accounts = (describe_defaults, describe_improvement, label, tolerances_behind, value_text, typeset)
    texts = (fit_findings, format_duration, recorded_settings, method, references)
    filters = (*tables, *accounts, *texts, download, is_balanced)
    environment.filters |= {function.__name__: function for function in filters}
    environment.filters["within"] = functools.partial(format_factor, sign="±")
    environment.filters["two_digits"] = lambda u: format_factor(u, u).split()[0]
    return environment.get_template("report.html")


def _visible(value: object) -> object:
    """Escaping leaves control characters, which can hide or reorder text, or be impossible to encode."""
    if isinstance(value, Markup) or not isinstance(value, str) or value.isprintable():
        return value
    return "\n".join(printable(line.expandtabs(4)) for line in value.replace("\r\n", "\n").split("\n"))
