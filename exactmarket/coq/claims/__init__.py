"""The proof of a claim about all equilibria as a theorem of Coq, by theory/Replay.v.

| Module | Writes |
|---|---|
| `sentences` | the claim, in Coq's own notation and as syntax for the checker |
| `families` | the table of a family of markets, in the same two ways |
| `unknowns` | each variable of the proof in Coq's unknowns, and evidence about the offers |
| `satiation` | further steps, which show that nobody gets more than her greatest utility |
| `tree` | the system and the tree that refutes it |
| `script` | the theorem |

Only what `sentences` and `families` write in Coq's own notation is part of the statement. All the
rest can only make Coq reject.
"""
