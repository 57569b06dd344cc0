"""Targets, sampling methods and the registry.

The methods and tools of `methods` are also names of this package; those for chains are in `chains`. They are
imported when first used, so that the command line can import the errors without SciPy.
"""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .methods import *  # noqa: F403
else:

    def __getattr__(name: str) -> Any:
        # `from . import registry` asks for the name before it imports the module.
        if name == "__all__" or not (name.startswith("_") or find_spec(f".{name}", __name__)):
            methods = import_module(".methods", __name__)
            if name == "__all__" or name in methods.__all__:
                return getattr(methods, name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__getattr__("__all__")})
