"""The SPARQL engine under the store: embedded Oxigraph, or an outside endpoint. `engine` is their contract."""
