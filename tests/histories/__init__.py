"""Random histories of a site, held to a simple model of it.

| Module | Holds |
|---|---|
| `model` | What there is on the site, and who may do what |
| `expectations` | What each reader should get |
| `catalogue` | What each reader should find by searching |
| `site` | The real site, and a client for each user |
| `steps` | What can happen. Each step sends requests, and changes the model to match. |
| `checks`, `search_checks`, `harvesters`, `agreement` | The comparison of each way out with the model |
| `history` | What a step works with |
| `running` | The drawing of a history from its number |

The model imports nothing from the product, and learns from it only the names and numbers that it is free to choose.
"""
