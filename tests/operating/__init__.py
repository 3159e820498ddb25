"""Running a site: starting, backing up, upgrading, outside stores, and surviving failures."""
