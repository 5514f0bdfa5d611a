"""Digest authentication (RFC 7616, RFC 8760) and access tokens (RFC 7519)."""
import base64
import functools
import hashlib
import hmac
import json
import re
import secrets
import subprocess
import time

HASHES = {"MD5": hashlib.md5, "SHA-256": hashlib.sha256}
UNQUOTED = ("algorithm", "qop", "nc")


def challenges(response):
    """{algorithm: parameters} of a 401, in its order."""
    parameter = re.compile(r'(\w+)=("[^"]*"|[^,\s]*)')
    found = [{name: value.strip('"') for name, value in parameter.findall(line)}
             for line in response.all("WWW-Authenticate") if line.startswith("Digest ")]
    return {challenge.get("algorithm", "MD5"): challenge for challenge in found}


def digest_hash(algorithm, *fields):
    return HASHES[algorithm](":".join(fields).encode()).hexdigest()


class Digest:
    """A username and password. A `qop` of None answers as RFC 2069 did."""

    def __init__(self, username, password, algorithm="MD5", qop="auth"):
        self.username = username
        self.password = password
        self.algorithm = algorithm
        self.qop = qop
        self.challenge = None
        self.count = 0

    def take(self, response):
        """Later requests answer the challenge in this 401."""
        self.challenge = challenges(response)[self.algorithm]
        self.count = 0
        return self

    def sign(self, request, **changes):
        """Adds Authorization. `changes` replace its parameters before the response is computed."""
        self.count += 1
        fields = {"username": self.username, "realm": self.challenge["realm"],
                  "nonce": self.challenge["nonce"], "uri": request.uri, "algorithm": self.algorithm}
        if self.qop:
            fields |= {"qop": self.qop, "nc": f"{self.count:08x}", "cnonce": secrets.token_hex(8)}
        fields |= changes
        fields.setdefault("response", self._response(request.method, fields))
        request["Authorization"] = "Digest " + ", ".join(
            f"{name}={value}" if name in UNQUOTED else f'{name}="{value}"'
            for name, value in fields.items() if value is not None)
        return request

    def _response(self, method, fields):
        def hashed(*names, before=(), after=()):
            values = [fields[name] for name in names if fields.get(name)]
            return digest_hash(self.algorithm, *before, *values, *after)

        ha1 = hashed("username", "realm", after=[self.password])
        ha2 = hashed("uri", before=[method])
        return hashed("nonce", "nc", "cnonce", "qop", before=[ha1], after=[ha2])


def _openssl(*arguments, given=b""):
    return subprocess.run(["openssl", *arguments], input=given, capture_output=True,
                          check=True).stdout


@functools.cache
def _rsa_key(name):
    """Making one is slow, so each name gets one for the whole run."""
    return _openssl("genpkey", "-algorithm", "RSA", "-pkeyopt", "rsa_keygen_bits:2048")


def base64url(data):
    return base64.urlsafe_b64encode(data).rstrip(b"=").decode()


class Issuer:
    """An identity server that signs with HS256 or RS256. Each `name` has a key of its own."""

    URL = "https://idms.mcptt.example"

    def __init__(self, directory, algorithm, name="issuer"):
        self.algorithm = algorithm
        self.key_file = directory / f"{name}-{algorithm}.key"  # what checks a signature
        self._private_file = directory / f"{name}-private.pem"
        if algorithm == "RS256":
            self._private_file.write_bytes(_rsa_key(name))
            self.key_file.write_bytes(_openssl("pkey", "-pubout", given=_rsa_key(name)))
        else:
            self.key_file.write_text(secrets.token_hex(32))

    def token(self, user, algorithm=None, **claims):
        """A JWT for the user. A claim that is None is left out."""
        algorithm = algorithm or self.algorithm
        claims = {"iss": self.URL, "mcptt_id": user.id, "exp": int(time.time()) + 3600,
                  "scope": "openid 3gpp:mc:ptt_service"} | claims
        claims = {name: value for name, value in claims.items() if value is not None}
        signed = ".".join(base64url(json.dumps(part).encode())
                          for part in ({"alg": algorithm, "typ": "JWT"}, claims))
        return f"{signed}.{base64url(self._signature(algorithm, signed.encode()))}"

    def _signature(self, algorithm, signed):
        if algorithm == "RS256":
            return _openssl("dgst", "-sha256", "-sign", self._private_file, given=signed)
        if algorithm == "HS256":
            return hmac.digest(self.key_file.read_bytes(), signed, "sha256")
        return b""
