"""Column titles that name one quote of one pair, as data vendors and desks write them."""

import re
from functools import lru_cache
from typing import NamedTuple

from fxxl.conventions.currencies import CURRENCIES
from fxxl.conventions.pairs import Pair
from fxxl.conventions.tenors import Tenor, find_tenor
from fxxl.errors import InputError
from fxxl.market.labels import ATM, Label, find_label
from fxxl.tables.market.short_dates import Swap

_TENOR = r"(?P<tenor>ON|SW|\d{1,2} ?[DWMY](?:KS?|EEKS?|THS?|ONTHS?|RS?|EARS?)?)"
_PAIR = r"(?P<first>[A-Z]{3})/?(?P<second>[A-Z]{3})"
# With any source: EURUSD BGN Curncy, EURUSD@CMPN Curncy, EUR1MO=FN.
_VENDOR = re.compile(r"(?:[ @](?!SPOT|ATM)[A-Z][A-Z0-9]{2,3})?(?: CURNCY| INDEX)$|=[A-Z]{0,4}$")
_DESCRIBED = re.compile(r"(.*? (?:curncy|index)|\S+=[a-z]{0,4}) (.+)", re.IGNORECASE)
_DESCRIPTIONS = {"spot", "forward", "fwd", "points", "pts", "px", "last", "price", "rate", "vol", "mid", "close"}
_SWAPS = {"ON": Swap.ON, "TN": Swap.TN, "SN": Swap.SN}
_FIELD = re.compile(r" (?:PX LAST|LAST PRICE|LAST|CLOSE|PX)$")
_QUOTE_AND_TENOR = (
    rf"(?P<quote>.*?) ?(?<![\w.]){_TENOR}",
    rf"{_TENOR} (?P<quote>.*)",
    rf"(?P<quote>.*[A-Z]){_TENOR}(?<![DN])",  # joined, as FWD3M and RR25D3M; but RR25D has a delta, and no tenor
    rf"{_TENOR}(?<![DN])(?P<quote>.+)",
)
_FIXINGS = {"US": "USD", "BP": "GBP", "JY": "JPY", "SF": "CHF", "EUR": "EUR", "JIBA": "ZAR", "HIHD": "HKD"}
_SHORT_QUOTES = {"": "Points", "O": "ATM", "RR": "RR25", "BF": "BF25", "R10": "RR10", "B10": "BF10", "D": "Deposit"}


class Ticker(NamedTuple):
    subject: Pair | str | None  # a currency for a deposit rate; None where the table says the pair elsewhere
    quote: Label | str  # or Spot, Points, Forward or Deposit
    tenor: Tenor | Swap | None
    is_vendors: bool = False  # so its vols and rates are in percent
    name: str = ""  # tells apart two sources of one deposit rate


def _pair(found: re.Match[str]) -> Pair | None:
    first, second = found["first"], found.groupdict().get("second")
    codes = {first, second or "USD"}
    if len(codes) < 2 or not codes & CURRENCIES.keys() or (second is None and first not in CURRENCIES):
        return None
    return Pair(first, second) if second else Pair(first, "USD").as_quoted


def _quote(words: str) -> Label | str | None:
    words = " ".join(word for word in words.split() if word not in ("RAW", "VOL", "IV", "IMPLIED", "V"))
    label = find_label(words) if words else ATM
    others = {"POINTS": "Points", "PTS": "Points", "FWD POINTS": "Points", "FWD PTS": "Points"}
    others |= dict.fromkeys(("FWD", "FORWARD", "F", "OUTRIGHT"), "Forward")
    return label if label and label.kind in ("ATM", "C", "P", "RR", "BF") else others.get(words)


def _deposit(text: str) -> Ticker | None:
    if found := re.fullmatch(r"([A-Z]{2,4}?)0*(\d{1,2}[WM])", text):
        return Ticker(_FIXINGS[found[1]], "Deposit", find_tenor(found[2]), True, text) if found[1] in _FIXINGS else None
    overnight_swap = re.fullmatch("USSO([A-K])", text)
    return overnight_swap and Ticker("USD", "Deposit", Tenor(months=ord(overnight_swap[1]) - 64), True, text)


def _vendors(text: str) -> Ticker | None:
    """Against the dollar unless both currencies are named: EUR=, EUR1M=, EUR1MD=, EUR1MO=, AUD1M Curncy."""
    swap = re.fullmatch(r"(?P<first>[A-Z]{3})(?P<second>[A-Z]{3})?(?P<swap>ON|TN|SN)", text)
    if swap and (pair := _pair(swap)):
        return Ticker(pair, "Points", _SWAPS[swap["swap"]], True)
    found = re.fullmatch(
        rf"(?P<first>[A-Z]{{3}})(?P<second>[A-Z]{{3}})??(?:{_TENOR}(?P<quote>O|RR|BF|[RB]10|D|))?", text
    )
    if not found:
        return _deposit(text)
    tenor, quote = found["tenor"] and find_tenor(found["tenor"]), _SHORT_QUOTES.get(found["quote"], "Spot")
    if quote == "Deposit":
        return None if found["second"] else Ticker(found["first"], quote, tenor or None, True)
    pair = _pair(found)
    return Ticker(pair, find_label(quote) or quote, tenor or None, True) if pair else _deposit(text)


def _spelt_out(text: str, is_vendors: bool) -> Ticker | None:
    """EURUSD, EURUSDV1M, EURUSD25R1M, EURUSD 1M RR25; or with no pair, 1M, ATM 1M and RR25 1M."""
    found = re.match(_PAIR, text)
    pair = _pair(found) if found else None
    rest = text[found.end() :].strip() if found and pair else text
    if pair and rest in ("", "SPOT") and all(code in CURRENCIES or not rest.isalpha() for code in pair.currencies):
        return Ticker(pair, "Spot", None, is_vendors)
    if packed := re.fullmatch(rf"(?P<quote>V|\d{{1,2}}[RB]){_TENOR}", rest):
        label = _quote(packed["quote"])
        return Ticker(pair, label, find_tenor(packed["tenor"]), pair is not None) if label else None
    for pattern in _QUOTE_AND_TENOR:
        if (parts := re.fullmatch(pattern, rest)) and (quote := _quote(parts["quote"])):
            return Ticker(pair, quote, find_tenor(parts["tenor"]), is_vendors)
    rate = re.fullmatch(rf"(?P<code>[A-Z]{{3}}) ?{_TENOR} ?(?:RATE|DEPO|DEPOSIT|OIS)", text)
    if rate and rate["code"] in CURRENCIES:
        return Ticker(rate["code"], "Deposit", find_tenor(rate["tenor"]), is_vendors)
    return None


def without_description(title: str) -> str:
    """A vendor's ticker says it all, so of the titles stacked under it only a bid or an ask is kept."""
    found = _DESCRIBED.fullmatch(title)
    words = re.findall("[a-z]+", found[2].lower()) if found else []
    rest = [word for word in words if word not in _DESCRIPTIONS and word.upper() not in CURRENCIES]
    return " ".join([found[1], *rest]) if found and rest in ([], ["bid"], ["ask"], ["offer"]) else title


@lru_cache(maxsize=4096)
def find_ticker(title: str) -> Ticker | None:
    text = _FIELD.sub("", " ".join(re.sub(r"\(.*\)|[%_]", " ", title).upper().split()))
    bare = _VENDOR.sub("", text)
    try:
        return (_vendors(bare) if bare != text else None) or _spelt_out(bare.removesuffix(" BGN"), bare != text)
    except InputError:  # a tenor that is too long
        return None
