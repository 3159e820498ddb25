"""What a resource's page says: its statements in a reader's words and order, and what lies around it."""
