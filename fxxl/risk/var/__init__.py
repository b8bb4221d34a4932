"""Value at risk and its backtest."""
