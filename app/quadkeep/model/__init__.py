"""Immutable values and pure rules. Nothing here touches the store.

The modules at this level say who sees what: `views` gives what a reader gets of a resource, and `access` is the one
place that decides who may see and do what.
"""
