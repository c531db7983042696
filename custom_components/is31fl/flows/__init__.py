"""The dialogs that edit indicators and presets."""
