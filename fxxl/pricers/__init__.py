"""How each product is valued under each model. Every module here is imported, and registers its own pricers."""

from importlib import import_module
from pkgutil import iter_modules

for _module in iter_modules(__path__):
    import_module(f"{__name__}.{_module.name}")
