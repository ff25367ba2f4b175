"""Files and Python objects in; JSON files out."""
