"""The league of real services."""
