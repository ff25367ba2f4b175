"""What the numbers of a table show about its rows and columns, whatever their headings say.

A *line* is a row or a column, with None for each cell that holds no number. The numbers are floats
here, since they only suggest which lines are agents and items. The values are read exactly.
"""
