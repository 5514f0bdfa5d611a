"""What an operator has of a server: its JSON API and mcpttctl."""
import http.client
import json
import os
import subprocess
import urllib.parse

from .network import PATIENCE
from .server import PROGRAM, SANITIZER_OPTIONS, SANITIZER_REPORT

CTL = PROGRAM.with_name("mcpttctl")


def segment(identifier):
    return urllib.parse.quote(identifier, safe="")


class Api:
    def __init__(self, server):
        self.server = server

    @property
    def url(self):
        return f"http://{self.server.host}:{self.server.admin_port}"

    def ask(self, method, path, body=None, headers=None):
        """Returns the status and the JSON."""
        self.server.system.start()
        token = self.server.system.config.settings["admin"].get("token")
        credentials = {"Authorization": f"Bearer {token}"} if token else {}
        connection = http.client.HTTPConnection(self.server.host, self.server.admin_port,
                                                timeout=PATIENCE)
        try:
            connection.request(method, f"/api/v1/{path}", body, credentials | (headers or {}))
            response = connection.getresponse()
            assert response.headers["Content-Type"] == "application/json"
            return response.status, json.loads(response.read())
        finally:
            connection.close()

    def get(self, path, **query):
        __tracebackhide__ = True
        status, answer = self.ask("GET", f"{path}?{urllib.parse.urlencode(query)}")
        assert status == 200, answer
        return answer

    def post(self, path, **body):
        __tracebackhide__ = True
        status, answer = self.ask("POST", path, json.dumps(body) if body else None)
        assert status == 200, answer
        return answer

    def items(self, name, **query):
        return self.get(name, **query)[name]

    def call(self):
        """The only live one."""
        call, = self.items("calls")
        return call

    def records(self, count):
        """Waits until there are that many. The oldest is first."""
        __tracebackhide__ = True
        self.server.network.wait(lambda: self.get("records")["total"] >= count, "call records")
        records = self.items("records")
        assert len(records) == count
        return records[::-1]

    def ladder(self, call):
        return self.get(f"calls/{segment(call['id'])}/ladder")


class Ctl:
    """One run of mcpttctl. The scripted parties are served while it lasts."""

    def __init__(self, system, *arguments, **environment):
        self.system = system
        number = len(list(system.directory.glob("ctl-*.out")))
        self._files = [system.directory / f"ctl-{number}.{kind}" for kind in ("out", "err")]
        inherited = {name: value for name, value in os.environ.items() if name != "MCPTTCTL_TOKEN"}
        with open(self._files[0], "wb") as out, open(self._files[1], "wb") as err:
            self.process = subprocess.Popen([CTL, *arguments], stdout=out, stderr=err,
                                            env=inherited | SANITIZER_OPTIONS | environment)

    def finish(self, status=0):
        __tracebackhide__ = True
        try:
            self.system.wait(lambda: self.process.poll() is not None, "mcpttctl to exit")
        finally:
            self.process.kill()
        self.out, self.err = (file.read_text() for file in self._files)
        assert not SANITIZER_REPORT.search(self.err), self.err
        assert self.process.returncode == status, self.err
        return self
