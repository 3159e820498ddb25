"""What owners do to set a site up and keep it running, from pages and from commands."""
