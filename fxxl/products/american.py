"""American options."""

from fxxl.products.columns import STYLE, Entry
from fxxl.products.product import register
from fxxl.products.vanilla import Option, Vanilla


@register
class American(Vanilla):
    name = "american"
    synonyms = ""
    description = "A call or put that may be exercised on any day"
    order = 3

    def read(self, entry: Entry) -> Option:
        entry.refuse(entry[STYLE] == 0, STYLE, "Product is american. Clear one.")
        return Option.read(entry)
