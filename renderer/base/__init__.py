"""What every layer stands on: array types, errors, limits, the compiler and the thread pool."""
