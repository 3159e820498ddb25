"""What the repository does for a caller. Each operation takes the caller first, and knows nothing of HTTP.

`repository.Repository` holds one of each service.
"""
