"""The search for a claim's proof or counterexample (docs/explanation/proving.md).

| Module | Job | Knows of markets |
|---|---|---|
| `decide`, `optimum` | the entries: a verdict on a claim, and a greatest value | yes |
| `market_hints` | what helps the search in the conditions of an equilibrium | yes |
| `whole` | runs the search of a system with some `hints`, perhaps on workers | no |
| `search` | divides facts and clauses into cases, until each is refuted or has a solution | no |
| `relaxation`, `coordinates` | refute a case by a linear program in products of its facts | no |
| `elimination`, `linear`, `univariate`, `polynomials` | refute a case by algebra | no |
| `lemmas`, `proofs` | the first lemmas; the joining of a proof's pieces | no |
"""
