"""Quadkeep, a repository for research resources.

The public interface is the HTTP API and the `quadkeep` command. Of the Python names, only `__version__` is public.
"""

__version__ = "0.2.0"
__all__ = ["__version__"]
