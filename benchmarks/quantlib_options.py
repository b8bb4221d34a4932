"""QuantLib's American and barrier options on a spot of 1, for the benchmarks and the tests."""

from typing import Any

import QuantLib as ql


class QuantLibMarket:
    """One process whose quotes are reset for each option, which is QuantLib's quickest way round a loop."""

    def __init__(self) -> None:
        self.today, count = ql.Date(1, 1, 2025), ql.Actual365Fixed()
        ql.Settings.instance().evaluationDate = self.today
        self._quotes = [ql.SimpleQuote(0.1) for _ in range(3)]
        vol, rd, rf = map(ql.QuoteHandle, self._quotes)
        rates = (ql.YieldTermStructureHandle(ql.FlatForward(self.today, rate, count)) for rate in (rf, rd))
        vols = ql.BlackVolTermStructureHandle(ql.BlackConstantVol(self.today, ql.NullCalendar(), vol, count))
        self.process = ql.BlackScholesMertonProcess(ql.QuoteHandle(ql.SimpleQuote(1.0)), *rates, vols)

    def _value(self, option: Any, engine: Any, market: tuple[float, ...]) -> float:
        for quote, value in zip(self._quotes, market):
            quote.setValue(value)
        option.setPricingEngine(engine)
        return option.NPV()

    def american(self, engine: Any, sign: float, strike: float, days: float, *market: float) -> float:
        """`market` is vol, rd and rf."""
        exercise = ql.AmericanExercise(self.today, self.today + int(days))
        return self._value(ql.VanillaOption(ql.PlainVanillaPayoff(int(sign), strike), exercise), engine, market)

    def barrier(
        self, engine: Any, kind: int, level: float, sign: float, strike: float, days: float, *market: float
    ) -> float:
        payoff, exercise = ql.PlainVanillaPayoff(int(sign), strike), ql.EuropeanExercise(self.today + int(days))
        return self._value(ql.BarrierOption(kind, level, 0.0, payoff, exercise), engine, market)
