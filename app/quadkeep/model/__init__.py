"""Immutable values and pure rules. Nothing here touches the store.

The modules at this level say who sees what. `accounts` has users and workspaces, `schema` the ontologies, shapes and
models, and `site` all that holds for the whole repository. `views` gives what a reader gets of a resource, `existence`
says who may know that it is there, and `access` is the one place that decides who may see and do what.
"""
