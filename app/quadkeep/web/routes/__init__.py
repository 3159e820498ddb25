"""The blueprints, one for each group of routes."""
