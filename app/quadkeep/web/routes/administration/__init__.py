"""The routes for accounts, workspaces, ontologies, shapes, maps and long jobs."""
