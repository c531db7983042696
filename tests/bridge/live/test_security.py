"""Login and TLS. The tests with `tls` in their names also run on a stricter Python."""

import ipaddress
from datetime import UTC, datetime, timedelta

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from tests.support.broker import Broker, free_port, login_settings, wait_until
from tests.support.live import Observer
from tests.support.tcp_proxy import TcpProxy


def certify(folder, name, issuer=None, host="127.0.0.1"):
    """Create a certificate like the usual home-made ones, with no key usage or key identifiers."""
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    subject = x509.Name.from_rfc4514_string(f"CN={name}")
    issuer_name, issuer_key = issuer or (subject, key)
    day = timedelta(days=1)
    extension = (
        x509.SubjectAlternativeName([x509.IPAddress(ipaddress.ip_address(host))])
        if issuer
        else x509.BasicConstraints(ca=True, path_length=None)
    )
    certificate = (
        x509.CertificateBuilder(
            issuer_name,
            subject,
            key.public_key(),
            x509.random_serial_number(),
            now - day,
            now + day,
        )
        .add_extension(extension, critical=False)
        .sign(issuer_key, hashes.SHA256())
    )
    pem = serialization.Encoding.PEM
    (folder / f"{name}.crt").write_bytes(certificate.public_bytes(pem))
    (folder / f"{name}.key").write_bytes(
        key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    )
    return subject, key


@pytest.fixture
def secure_broker(tmp_path, cleanup):
    """Provide a broker with a TLS port, and a client on its plain port."""
    authority = certify(tmp_path, "ca")
    certify(tmp_path, "other")
    certify(tmp_path, "client", authority)

    def start(host="127.0.0.1", more=""):
        certify(tmp_path, "server", authority, host)
        port = free_port()
        settings = (
            f"allow_anonymous true\nlistener {port} 127.0.0.1\ncafile {tmp_path}/ca.crt\n"
            f"certfile {tmp_path}/server.crt\nkeyfile {tmp_path}/server.key\n{more}"
        )
        broker = cleanup.enter_context(Broker(tmp_path, settings))
        return port, cleanup.enter_context(Observer(broker.port))

    return start


def test_tls_with_a_home_made_ca_and_a_cut(secure_broker, launch, cleanup):
    port, client = secure_broker()
    proxy = cleanup.enter_context(TcpProxy(port))
    launch(proxy.port, mqtt="tls: {ca: ca.crt}")
    client.wait("status", "online")
    proxy.cut()
    wait_until(lambda: client.heard("status") == ["online", "offline", "online"])
    for brightness in range(1, 200):
        client.send("light/a/set", str(brightness))
    client.wait("light/a/state", {"brightness": 199})


def test_tls_with_a_client_certificate(secure_broker, launch):
    port, client = secure_broker(more="require_certificate true")
    launch(port, mqtt="tls: {ca: ca.crt, cert: client.crt, key: client.key}")
    assert client.wait("status", "online")


@pytest.mark.parametrize(
    ("host", "more", "setting", "reason"),
    [
        ("127.0.0.1", "", "{ca: other.crt}", "is not trusted"),
        ("127.0.0.1", "", "true", "is not trusted"),
        ("127.0.0.2", "", "{ca: ca.crt}", "is for another host name"),
        ("127.0.0.1", "", "{ca: missing.crt}", "missing.crt (No such file"),
        ("127.0.0.1", "", "{ca: ca.key}", "is not a PEM certificate"),
        ("127.0.0.1", "", "false", "want `tls: true`"),
        ("127.0.0.1", "require_certificate true", "{ca: ca.crt}", "client certificate"),
    ],
)
def test_each_tls_failure_has_its_own_line(secure_broker, launch, host, more, setting, reason):
    port, client = secure_broker(host, more)
    bridge = launch(port, mqtt=f"tls: {setting}")
    bridge.wait_for_log(reason)
    assert len(bridge.log().splitlines()) == 1
    assert client.get("status") is None


@pytest.mark.parametrize(
    ("password", "outcome"), [("s3cret", "online at"), ("s3crat", "refused the login")]
)
def test_login(launch, cleanup, tmp_path, password, outcome):
    broker = cleanup.enter_context(Broker(tmp_path, login_settings(tmp_path, "leds", "s3cret")))
    bridge = launch(broker.port, mqtt=f"username: leds, password: {password}")
    bridge.wait_for_log(outcome)
    assert password not in bridge.log()
