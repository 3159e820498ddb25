"""One site as the first release stored it, and what that release answered about it. make.py writes the data files."""
