"""A real Mosquitto on loopback, with the configuration and the certificate that the docs give."""

import getpass
import os
import re
import shutil
import socket
import subprocess
from contextlib import closing, contextmanager, suppress

from stridehub.ward.broker import Broker, Connection
from tests.support.data import ROOT
from tests.support.processes import wait_for

PROGRAM = shutil.which("mosquitto", path=f"{os.environ['PATH']}:/usr/sbin")
PASSWORD = "a secret"


class Mosquitto:
    def __init__(self, folder, logins=("ward", "room-1", "room-2"), plain=False):
        self.folder, self.plain, self.process = folder, plain, None
        folder.mkdir()
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        (command,) = re.findall(
            r"sudo (openssl req.*?[^\\])\n", (ROOT / "docs/ward.md").read_text(), re.S
        )
        subprocess.run(command, shell=True, check=True, cwd=folder, capture_output=True)
        (folder / "stridehub.passwords").write_text("".join(f"{n}:{PASSWORD}\n" for n in logins))
        subprocess.run(["mosquitto_passwd", "-U", folder / "stridehub.passwords"], check=True)
        shutil.copy(ROOT / "deploy/mosquitto/stridehub.acl", folder)
        shipped = (ROOT / "deploy/mosquitto/stridehub.conf").read_text()
        text = re.sub(r"/etc/mosquitto(/certs)?", str(folder), shipped)
        text = "listener 8883\nallow_anonymous true\n" if plain else text
        text = text.replace("listener 8883", f"listener {self.port} 127.0.0.1")
        (folder / "mosquitto.conf").write_text(f"user {getpass.getuser()}\n{text}")

    def __enter__(self):
        def answers():
            with suppress(OSError), closing(socket.create_connection(("127.0.0.1", self.port))):
                return True

        command = [PROGRAM, "-c", self.folder / "mosquitto.conf"]
        self.process = subprocess.Popen(command, stderr=subprocess.DEVNULL)
        wait_for(answers)
        return self

    def __exit__(self, *error):
        self.process.kill()
        self.process.wait()

    def broker(self, name, **options):
        ca = self.folder / "broker.crt"
        return Broker(
            "localhost",
            self.port,
            True,
            name,
            **{"password": PASSWORD, "ca": ca, "title": name} | options,
        )

    def settings(self, folder, name, extra=""):
        """Write a hub's or a ward's, whose data is in that folder."""
        folder.mkdir(exist_ok=True)
        (folder / "stridehub.toml").write_text(
            f'data_dir = "."\n[web]\nport = 0\n[mqtt]\nurl = "mqtts://localhost:{self.port}"\n'
            f'name = "{name}"\npassword = "{PASSWORD}"\nca = "{self.folder}/broker.crt"\n{extra}'
        )
        return folder


@contextmanager
def client(broker, topic="stridehub/#"):
    """Yield it, and the list of each topic and payload that it hears."""
    heard = []
    connection = Connection(broker, [topic], lambda *message: heard.append(message[:2]))
    connection.start()
    try:
        wait_for(lambda: connection.is_connected)
        yield connection, heard
    finally:
        connection.stop()
