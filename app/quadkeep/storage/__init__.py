"""The store and all else on disk. Knows nothing of who may do what.

`store.Store` opens it all and hands out transactions. The other modules at this level are what its packages share.
"""
