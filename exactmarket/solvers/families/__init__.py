"""Every equilibrium of a family with one parameter (docs/explanation/families.md).

| Module | Job |
|---|---|
| `segments` | divides the range where a ranking changes, and states a pattern's conditions |
| `proposals` | lists the patterns that may occur somewhere on a segment |
| `formulas` | writes a number that depends on the parameter |
| `branches` | turns a pattern's solutions into formulas, and compares those |
| `listing` | runs the search, and joins the stretches on which the same formulas hold |
| `results` | what users get |
| `proofs` | states what a piece says as a claim, and proves it |
"""
