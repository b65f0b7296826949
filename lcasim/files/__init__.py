"""Reading and writing files, for every part of lcasim that does."""
