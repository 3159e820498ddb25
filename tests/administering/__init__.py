"""Users, roles and workspaces, and who may do what."""
