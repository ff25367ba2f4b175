"""A result as LaTeX: the market, a theorem with exact numbers, and its proof.

| Module | Sets |
|---|---|
| `names` | users' text |
| `typesetting` | tables, environments and the file around them |
| `numbers` | exact numbers, and the definitions of those that have no short form |
| `markets` | the market, and what an equilibrium of it is |
| `equilibria` | one equilibrium, and its short proof |
| `claims` | the formula of a claim |
| `lists`, `families` | the theorems of a list of equilibria, and of a family's pieces |
| `statements` | the theorem of each kind of result |
"""
