"""The baseline: a bare paho client on MQTT 5, which republishes each command as the state."""

import socket
import sys

from paho.mqtt.client import CallbackAPIVersion, Client, MQTTv5

client = Client(CallbackAPIVersion.VERSION2, protocol=MQTTv5)
client.on_socket_open = lambda _c, _d, connection: connection.setsockopt(
    socket.IPPROTO_TCP, socket.TCP_NODELAY, 1
)
client.on_connect = lambda *_: client.subscribe([("echo/set", 0), ("echo/end", 0)])
client.on_subscribe = lambda *_: client.publish("echo/status", "online")
client.on_message = lambda _c, _d, message: client.publish(
    "echo/state", message.payload, retain=True
)
if sys.argv[2:]:  # A flood ends with its own message, so the sender need not read every state.
    client.message_callback_add("echo/end", lambda *_: client.publish("echo/ended"))
client.connect("127.0.0.1", int(sys.argv[1]))
client.loop_forever()
