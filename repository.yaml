name: IS31FL LED bridge
url: https://example.org/is31fl-bridge
