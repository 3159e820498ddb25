"""Services that report many resources from the change log: harvests, OAI-PMH and exports."""
