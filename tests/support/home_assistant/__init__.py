"""What the component's tests, the end-to-end tests and scripts/develop share."""
