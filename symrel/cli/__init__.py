"""Read arguments, call the library, print."""
