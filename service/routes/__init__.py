"""The routes. They are thin: each names a document, and the function that answers it."""
