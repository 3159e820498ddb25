"""What the pages for editors and curators show and do, beyond what one route of the API does."""
