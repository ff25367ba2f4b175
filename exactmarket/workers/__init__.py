"""Work in other processes, since a long FLINT call can be stopped only by killing its process."""
