"""Taking resources through their life cycle, and arranging and linking them."""
