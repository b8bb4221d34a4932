"""Writes docs/products.md from what the products declare."""

from pathlib import Path

from fxxl.products.product import all_columns, all_products

PAGE = Path(__file__).resolve().parent.parent / "docs" / "products.md"

_INTRODUCTION = """# Products

These are the words for the `Product` column of a [table of trades](tables.md#trades), and the further columns that
each product reads. Where a product has several kinds, enter the kind in `Product`, or the product's name there and the
kind in a `Kind` column. [American and exotic options](exotics.md) says how each is priced.
"""


def _quoted(words: list[str]) -> str:
    return ", ".join(f"`{word}`" for word in words)


def reference() -> str:
    lines = [_INTRODUCTION, "| Product | Kinds | Is | Reads |", "|---|---|---|---|"]
    for product in all_products():
        kinds = _quoted([spellings.split("|")[0] for spellings in product.kinds])
        columns = _quoted([column.title for column in product.columns])
        lines.append(f"| `{product.name}` | {kinds} | {product.description} | {columns} |")
    lines += ["", "| Column | Holds |", "|---|---|"]
    lines += [f"| `{column.title}` | {column.help} |" for column in all_columns()]
    return "\n".join([*lines, ""])


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8")
