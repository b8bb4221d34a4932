from datetime import date

import pytest

from fxxl.conventions.pairs import as_pair
from fxxl.errors import FxxlError
from fxxl.tables.market.fixings import read_fixings
from tests.support import csv_rows

EURUSD = as_pair("EURUSD")
DAYS = [date(2025, 2, 13).toordinal(), date(2025, 2, 14).toordinal()]


@pytest.mark.parametrize(
    "text",
    [
        "Date|Pair|Fixing\n2025-02-13|EURUSD|1.25\n2025-02-14|EURUSD|1.28",
        "Fixing date|Ccy pair|Rate|Source\n14/02/2025|EUR/USD|1,28|WMR\n13/02/2025|EUR/USD|1,25|WMR",
        "Date|EURUSD|USDJPY\n2025-02-13|1.25|150\n2025-02-14|1.28|#N/A",
        "Dates|EURUSD Curncy\n02/13/2025|1.25\n02/14/2025|1.28",
        "Date|USDEUR\n2025-02-13|0.8\n2025-02-14|0.78125",
        "Date|Pair|Spot|Tenor|Rate|ATM\n2025-02-13|EURUSD|1.25|1M|4|8\n|||3M|4|8\n2025-02-14|EURUSD|1.28|1M|4|8",
        "EURUSD daily\nDate|Open|Close\n2025-02-13|1.2|1.25\n2025-02-14|1.25|1.28",
        "Date|Pair|Fixing\n2025-02-13|EURUSD|1.25\n2025-02-13|EURUSD|1.25\n2025-02-14|EURUSD|1.279/1.281",
    ],
)
def test_layouts(text):
    found = read_fixings(csv_rows(text)).of(EURUSD)
    assert (found.days.tolist(), found.rates.tolist()) == (DAYS, pytest.approx([1.25, 1.28]))


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("2025-02-13|EURUSD|1.25\n2025-02-13|EURUSD|1.26", "rows 3 and 4 give EURUSD both"),
        ("2025-02-13|EURUSD|1.25\n2025-02-14|EURUSD|12.8", "row 4: EURUSD's Fixing is 12.8"),
        ("2025-02-13|EURUSD|0", "row 3"),
        ("2025-02-13|EURUSD|1.25|1.2|1.3", "High"),
    ],
)
def test_a_bad_fixing_spoils_its_pair_alone(rows, words):
    found = read_fixings(csv_rows(f"Date|Pair|Fixing|High|Low\n2025-02-13|USDJPY|150\n{rows}"))
    assert words in str(found.fault(EURUSD))
    assert found.of(as_pair("USDJPY")).rates.tolist() == [150]


@pytest.mark.parametrize(
    ("text", "words"),
    [("Date|Fixing\n2025-02-13|1.25", "no Pair column"), ("Date|Pair|Fixing\nsoon|EURUSD|1.25", "row 2")],
)
def test_a_table_that_cannot_be_read(text, words):
    with pytest.raises(FxxlError, match=words):
        read_fixings(csv_rows(text))
