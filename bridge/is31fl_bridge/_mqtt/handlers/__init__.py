"""The handlers of incoming commands and requests. `_parsing` reads their payloads."""
