"""Documents as theorems of Coq, by the proved checkers in theory/. See docs/reference/coq.md.

| Module | Job |
|---|---|
| `existence` | the theorem of a certificate |
| `claims` | the theorem of a claim about all equilibria |
| `lists` | the theorem of a complete list, which joins those two |
| `theorem` | puts any of them in a file, and has Coq judge it |
| `library` | runs Coq, and builds theory/ |

`stated` and `statement` write a market and a result, which a reader can compare with her own.
`evidence` writes why a certificate holds, with the help of `duals`, `precision` and `cube`; none of
that is trusted.
"""
