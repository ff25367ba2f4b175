"""Everything in. `files` makes tables, `proposing` finds the recipe that says what a table means,
`layouts` applies it, and `markets` and `candidates` build the result. `reading` joins the steps.
"""
