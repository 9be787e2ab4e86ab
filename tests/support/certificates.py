"""Certificates for tests."""

import subprocess


class Authority:
    def __init__(self, folder, name):
        self.folder = folder / name
        self.folder.mkdir()
        self.certificate, self.key = self.make("authority", 30)

    def make(self, name, days, *options):
        files = self.folder / f"{name}.crt", self.folder / f"{name}.key"
        subprocess.run(["openssl", "req", "-x509", "-nodes", "-newkey", "ec", "-pkeyopt",
                        "ec_paramgen_curve:P-256", "-subj", f"/CN={self.folder.name} {name}",
                        "-days", str(days), "-out", files[0], "-keyout", files[1], *options],
                       check=True, capture_output=True)
        return files

    def issue(self, name, days=10, address="127.0.0.1"):
        """The paths of a certificate and its key."""
        return self.make(name, days, "-CA", self.certificate, "-CAkey", self.key,
                         "-addext", f"subjectAltName=IP:{address}",
                         "-addext", "basicConstraints=critical,CA:FALSE")
