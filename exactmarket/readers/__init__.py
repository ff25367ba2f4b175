"""Everything in: bytes to tables, tables to layouts, layouts to markets and candidates."""
