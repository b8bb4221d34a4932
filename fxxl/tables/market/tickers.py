"""Column titles that name one quote of one pair, as data vendors and desks write them."""

import re
from functools import lru_cache
from typing import NamedTuple

from fxxl.conventions.currencies import CURRENCIES
from fxxl.conventions.pairs import Pair
from fxxl.conventions.tenors import Tenor, find_tenor
from fxxl.errors import InputError
from fxxl.market.labels import ATM, Label, find_label

_TENOR = r"(?P<tenor>ON|SW|\d{1,2} ?[DWMY](?:KS?|EEKS?|THS?|ONTHS?|RS?|EARS?)?)"
_PAIR = r"(?P<first>[A-Z]{3})/?(?P<second>[A-Z]{3})"
_VENDOR = re.compile(r"(?: (?:BGN[ELT]?|CMP[NLT]|BVOL))?(?: CURNCY| INDEX)$|=X?$")
_FIELD = re.compile(r" (?:PX LAST|LAST PRICE|LAST|CLOSE|PX)$")
_FIXINGS = {"US": "USD", "BP": "GBP", "JY": "JPY", "SF": "CHF", "EUR": "EUR", "JIBA": "ZAR", "HIHD": "HKD"}
_SHORT_QUOTES = {"": "Points", "O": "ATM", "RR": "RR25", "BF": "BF25", "R10": "RR10", "B10": "BF10", "D": "Deposit"}


class Ticker(NamedTuple):
    subject: Pair | str | None  # a currency for a deposit rate; None where the table says the pair elsewhere
    quote: Label | str  # or Spot, Points or Deposit
    tenor: Tenor | None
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
    others = {"POINTS": "Points", "PTS": "Points", "FWD POINTS": "Points"}
    return label if label and label.kind in ("ATM", "C", "P", "RR", "BF") else others.get(words)


def _deposit(text: str) -> Ticker | None:
    if found := re.fullmatch(r"([A-Z]{2,4}?)0*(\d{1,2}[WM])", text):
        return Ticker(_FIXINGS[found[1]], "Deposit", find_tenor(found[2]), True, text) if found[1] in _FIXINGS else None
    overnight_swap = re.fullmatch("USSO([A-K])", text)
    return overnight_swap and Ticker("USD", "Deposit", Tenor(months=ord(overnight_swap[1]) - 64), True, text)


def _vendors(text: str) -> Ticker | None:
    """Against the dollar unless both currencies are named: EUR=, EUR1M=, EUR1MD=, EUR1MO=, AUD1M Curncy."""
    found = re.fullmatch(
        rf"(?P<first>[A-Z]{{3}})(?P<second>[A-Z]{{3}})??(?:{_TENOR}(?P<quote>O|RR|BF|[RB]10|D|))?", text
    )
    if not found:
        return _deposit(text)
    tenor, quote = found["tenor"] and find_tenor(found["tenor"]), _SHORT_QUOTES.get(found["quote"], "Spot")
    if quote == "Deposit":
        return None if found["second"] else Ticker(found["first"], quote, tenor or None, True)
    if quote == "Points" and found["tenor"] == "ON":
        return None  # the overnight swap ends before the spot date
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
    for pattern in (rf"(?P<quote>.*?) ?(?<![\w.]){_TENOR}", rf"{_TENOR} (?P<quote>.*)"):
        if (parts := re.fullmatch(pattern, rest)) and (quote := _quote(parts["quote"])):
            return Ticker(pair, quote, find_tenor(parts["tenor"]), is_vendors)
    return None


@lru_cache(maxsize=4096)
def find_ticker(title: str) -> Ticker | None:
    text = _FIELD.sub("", " ".join(re.sub(r"\(.*\)|[%_]", " ", title).upper().split()))
    bare = _VENDOR.sub("", text)
    try:
        return (_vendors(bare) if bare != text else None) or _spelt_out(bare.removesuffix(" BGN"), bare != text)
    except InputError:  # a tenor that is too long
        return None
