"""Charts in the templates' style."""

from collections.abc import Sequence
from string import ascii_uppercase
from typing import Any

from fxxl.xlsx.references import Area, on_sheet
from workbooks.builders.page import GREY, LINE, SERIES_COLOURS, Page


def add_chart(
    page: Page,
    at: str,
    title: str,
    x: str,
    series: Sequence[tuple[str, str]],
    *,
    kind: str = "line",
    stacked: bool = False,
    y_format: str = "0.0%",
    x_format: str = "General",
    x_title: str = "",
    size: tuple[int, int] = (520, 270),
    markers: bool = True,
    label_every: int = 1,
    offset: int = 0,
    colours: Sequence[str] = SERIES_COLOURS,
) -> Any:
    """`x`, and each series's name and values, are references. A name or the title may be plain text."""
    subtype = "straight" if kind == "scatter" else "stacked" if stacked else None
    chart = page.book.add_chart({"type": kind} | ({"subtype": subtype} if subtype else {}))
    for (name, values), colour in zip(series, colours):
        dots = {"type": "circle", "size": 4, "fill": {"color": colour}, "border": {"color": colour}}
        look = {"line": {"color": colour, "width": 1.75}, "marker": dots if markers else {"type": "none"}}
        bars = {"fill": {"color": colour}, "gap": 60}
        chart.add_series({"name": name, "categories": x, "values": values} | (bars if kind == "column" else look))
    font = {"size": 9, "color": GREY, "bold": False}
    chart.set_title({"name": title, "name_font": {"size": 11, "color": SERIES_COLOURS[0]}})
    chart.set_x_axis(
        {
            "name": x_title,
            "name_font": font,
            "num_font": font | ({"rotation": -45} if label_every > 1 else {}),
            "num_format": x_format,
            "line": {"color": LINE},
            "label_position": "low",
            "interval_unit": label_every,
            "interval_tick": label_every,
        }
    )
    grid = {"visible": True, "line": {"color": LINE, "width": 0.5}}
    labels = {"num_font": font, "num_format": y_format, "label_position": "low"}
    chart.set_y_axis(labels | {"major_gridlines": grid, "line": {"none": True}})
    chart.set_legend({"position": "bottom", "font": font} if len(series) > 1 else {"none": True})
    chart.set_chartarea({"border": {"color": LINE}})
    chart.set_size({"width": size[0], "height": size[1]})
    page.sheet.insert_chart(at, chart, {"x_offset": offset})
    return chart


def without_padding(page: Page, table: Area, letters: str, x_format: str | None) -> tuple[str, list[tuple[str, str]]]:
    """`x` and `series` from some columns of a padded result, which has a header. The first letter is x's.

    A chart draws blank text at zero, or in 1899. So this copy, on a hidden sheet, repeats the last row in its place.
    """
    copy = Page(page.book, "Chart data", "Chart data", "What the charts are drawn from.", [12] * len(letters))
    copy.sheet.hide()
    own, top = ascii_uppercase[: len(letters)], 4
    numbers = [x_format, *[None] * (len(letters) - 1)]

    def source(letter: str, down: int) -> str:
        return on_sheet(page.name, f"${letter}${table.top + down}")

    copy.rows(f"A{top}", [[f"={source(letter, down)}" for letter in letters] for down in (0, 1)], numbers)
    for down in range(2, table.height):
        is_padding = f'{source(letters[0], down)}&""=""'
        cells = [f"=IF({is_padding},{to}{top + down - 1},{source(of, down)})" for of, to in zip(letters, own)]
        copy.rows(f"A{top + down}", [cells], numbers)
    x, *values = (copy.reference(f"{letter}{top + 1}:{letter}{top + table.height - 1}") for letter in own)
    return x, [(copy.reference(f"{letter}{top}"), each) for letter, each in zip(own[1:], values)]
