"""The programs that call the worksheet functions: Excel, and a recalculation with no Office."""
