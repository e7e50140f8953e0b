"""The processes of `viewpipe serve`: a supervisor, and the workers that it keeps alive."""
