"""The search for a proof of a claim, or a counterexample. docs/explanation/proving.md has the method.

| Module | Job | Knows of markets |
|---|---|---|
| `decide` | the entry: a verdict on a claim, or an expression's greatest value | yes |
| `market_hints` | what helps the search in the conditions of an equilibrium | yes |
| `search` | divides facts and clauses into cases, until each is refuted or has a solution | no |
| `relaxation` | refutes a case by a linear program in products of its facts | no |
| `elimination`, `linear`, `univariate` | refute a case that has no margin, by algebra | no |
| `proofs` | joins the pieces of a proof | no |
"""
