"""Frames for the tests, made without fxxl."""

import pandas as pd


def frame_of(rows, *dated):
    """With real dates in the `dated` columns."""
    frame = pd.DataFrame(rows[1:], columns=rows[0])
    return frame.assign(**{title: pd.to_datetime(frame[title], unit="D", origin="1899-12-30") for title in dated})


def series_of(rows, name=None):
    """On an unnamed index of dates."""
    times, values = zip(*rows)
    return pd.Series(values, pd.to_datetime(list(times), unit="D", origin="1899-12-30").round("s"), name=name)


def cells_in(frame):
    """The rows that a sheet would show, with the index where it has a name."""
    frame = frame.reset_index() if any(frame.index.names) else frame

    def cell(value):
        if pd.isna(value):
            return ""
        return (value - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1) if isinstance(value, pd.Timestamp) else value

    return [list(frame.columns), *([*map(cell, row)] for row in frame.to_numpy(dtype=object).tolist())]
