"""Services for the site as a whole: logins, users, workspaces, ontologies, shapes, checks and backups."""
