"""The routes that give resources, reports, search hits and query results."""
