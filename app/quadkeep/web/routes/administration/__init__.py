"""The routes for accounts, workspaces, ontologies, shapes, maps, the site's look and long jobs."""
