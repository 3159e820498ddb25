"""HTTP. A route unpacks a request, makes one call to a service, and formats the answer."""
