"""The most that one agent can get by any report. See docs/how-to/misreport.md."""
