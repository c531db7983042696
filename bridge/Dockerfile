# For Docker and for the Home Assistant app. Its context is this folder.
FROM python:3.13-slim

WORKDIR /opt/is31fl-bridge
COPY requirements.txt .
RUN pip install --no-cache-dir -r requirements.txt
COPY is31fl_bridge is31fl_bridge
COPY deploy/entrypoint.sh /usr/local/bin/is31fl-bridge
# A folder that was copied over Samba, or out of a ZIP file, has lost its run bits.
RUN chmod 755 /usr/local/bin/is31fl-bridge
RUN python3 -m compileall -q is31fl_bridge

ENV PYTHONPATH=/opt/is31fl-bridge
ENV IS31FL_CONFIG=/config/is31fl.yaml
ENV STATE_DIRECTORY=/data
ENTRYPOINT ["/usr/local/bin/is31fl-bridge"]
