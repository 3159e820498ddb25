"""One module for each job. Each operation takes the caller first, and knows nothing of HTTP."""
