"""Parsers that turn payloads, in the forms that senders use, into commands and alerts."""
