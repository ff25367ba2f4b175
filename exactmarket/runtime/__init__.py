"""What every long computation needs: a deadline, a progress line, files' names, workers."""
