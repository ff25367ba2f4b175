"""Claims about all equilibria, and the checker of their proofs (docs/specifications/claims.md).

| Module | Job |
|---|---|
| `language` | reads a claim's text |
| `meaning` | turns a claim into facts and clauses |
| `scope` | checks the forcing prices, which say what "all equilibria" means under rules |
| `family_scope` | reads and compares a family, where a market would stand |
| `tree` | checks that a tree refutes some facts and clauses; it knows nothing of markets |
| `checker` | reads the document, and joins these |
"""
