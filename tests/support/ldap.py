"""A real OpenLDAP server on loopback, with its own certificate. Its people are invented."""

import os
import shutil
import socket
import subprocess
from contextlib import contextmanager
from pathlib import Path

from tests.support.background import free_port, wait_until

BASE = "dc=example,dc=org"
READER, READER_PASSWORD = f"cn=reader,{BASE}", "reader-password"
PASSWORDS = {"mechanic": "шлейф и генератор", "outsider": "outsider-password", "root": "not-the-local-one"}
SCHEMAS = ["/etc/ldap/schema", "/etc/openldap/schema", "/opt/homebrew/etc/openldap/schema"]
MODULES = ["/usr/lib/ldap", "/usr/lib64/openldap"]


def make_certificate(place, name, names="DNS:localhost"):
    certificate, key = place / f"{name}.crt", place / f"{name}.key"
    command = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2"
    command += f" -subj /CN={name} -addext subjectAltName={names}"
    subprocess.run([*command.split(), "-out", certificate, "-keyout", key], check=True, capture_output=True)
    return certificate, key


def entries():
    yield f"dn: {BASE}\nobjectClass: organization\nobjectClass: dcObject\no: example\ndc: example"
    yield f"dn: {READER}\nobjectClass: person\ncn: reader\nsn: reader\nuserPassword: {READER_PASSWORD}"
    for login, password in PASSWORDS.items():
        classes = "objectClass: person\nobjectClass: uidObject"
        names = f"cn: {login}\nsn: {login}\nuid: {login}"
        yield f"dn: cn={login},{BASE}\n{classes}\n{names}\nuserPassword: {password}"


def configuration(place, certificate, key):
    schemas = next(path for path in SCHEMAS if Path(path).is_dir())
    modules = [f"moduleload {path}/back_mdb.la" for path in MODULES if Path(path, "back_mdb.la").exists()]
    return [
        f"include {schemas}/core.schema",
        *modules,
        f"TLSCertificateFile {certificate}",
        f"TLSCertificateKeyFile {key}",
        # As Active Directory does, it takes a name with an empty password for an anonymous bind.
        "allow bind_anon_dn",
        "security tls=1",
        "database mdb",
        f"suffix {BASE}",
        f"directory {place}",
        "access to * by users read by anonymous auth",
    ]


@contextmanager
def directory_server(place, names="DNS:localhost"):
    """Yields the ports by scheme, and the certificate to trust."""
    certificate, key = make_certificate(place, "server", names)
    config = place / "slapd.conf"
    config.write_text("\n".join(configuration(place, certificate, key)) + "\n")
    slapd = shutil.which("slapd", path=f"{os.environ['PATH']}:/usr/sbin")
    subprocess.run(
        [slapd, "-T", "add", "-f", config], input="\n\n".join([*entries(), ""]).encode(), check=True
    )
    ports = {"ldap": free_port(), "ldaps": free_port()}
    addresses = " ".join(f"{scheme}://127.0.0.1:{port}" for scheme, port in ports.items())

    def answers():
        assert process.poll() is None, "slapd stopped."
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", ports["ldaps"])) == 0

    with subprocess.Popen([slapd, "-d", "0", "-f", config, "-h", addresses]) as process:
        try:
            wait_until(answers)
            yield ports, certificate
        finally:
            process.terminate()
