"""The websocket API that the dashboard card uses."""
