"""The one write path, through which each service changes a resource."""
