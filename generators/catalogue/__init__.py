"""The built-in entries. Importing this package registers them."""
