"""Everything out: text, the page, exports, and the safe writing of files."""
