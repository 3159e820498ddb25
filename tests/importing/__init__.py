"""Moving many resources in and out at once."""
