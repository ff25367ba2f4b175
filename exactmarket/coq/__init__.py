"""A certificate as a theorem of Coq, by the proved checker in theory/. See docs/reference/coq.md.

`statement` writes what is claimed, which a reader can compare with her market. `evidence` writes
why it holds, with the help of `duals`, `hints`, `cube` and `roots`; none of that is trusted.
`theorem` puts the two in a file, and has Coq judge it.
"""
