"""One adapter for each stack. Only these modules import a stack's messages."""
