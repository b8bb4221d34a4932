"""The public Python functions that are made from the worksheet functions. `fxxl` itself lists them.

`exotics`, `records` and `sources` do not import pandas, so that a price need not wait for it.
"""
