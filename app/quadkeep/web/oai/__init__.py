"""OAI-PMH 2.0, which has its own arguments, errors and XML."""
