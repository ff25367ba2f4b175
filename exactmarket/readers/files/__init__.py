"""From bytes to text, JSON and tables of cells. Nothing here knows what a row means."""
