"""What can be traded. Each module here that registers a `Product` is read, listed and valued with no other change."""

from importlib import import_module
from pkgutil import iter_modules

for _module in iter_modules(__path__):
    import_module(f"{__name__}.{_module.name}")
