"""A loopback server that answers as ENA's and NCBI's documentation says that they do."""

import hashlib
import json
from collections import Counter
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread
from urllib.parse import parse_qsl, urlsplit


def md5(content):
    return hashlib.md5(content).hexdigest()


class Archive(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.host = f"127.0.0.1:{self.server_port}"
        self.url = f"http://{self.host}"
        self.files, self.runs, self.sequences = {}, [], {}
        #: By path, what goes wrong with the next requests: a status, "cut" or "spoiled".
        self.faults = {}
        self.requests = Counter()

    def add_run(self, run, files, **fields):
        """`files` maps a suffix such as `_1` to its content."""
        paths = {f"/vol1/fastq/{run}{mate}.fastq.gz": content for mate, content in files.items()}
        self.files |= paths
        addresses = ";".join(self.host + path for path in paths)
        digests = ";".join(map(md5, paths.values()))
        self.runs.append(
            fields | {"run_accession": run, "fastq_ftp": addresses, "fastq_md5": digests}
        )

    def answer(self, path, query):
        if path == "/ena/filereport" and query["result"] == "read_run":
            fields = query["fields"].split(",")
            runs = [run for run in self.runs if query["accession"] in run.values()]
            rows = [fields, *([run.get(field, "") for field in fields] for run in runs)]
            return "".join("\t".join(row) + "\n" for row in rows).encode()
        if path.startswith("/eutils/") and query["db"] == "nuccore":
            bases = self.sequences.get(query["id"])
            if path.endswith("efetch.fcgi"):
                return f">{query['id']} complete genome\n{bases}\n\n".encode()
            found = {"uids": ["1"], "1": {"slen": len(bases)}} if bases else {"uids": []}
            return json.dumps({"result": found}).encode()
        return self.files.get(path)


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        url = urlsplit(self.path)
        self.server.requests[url.path] += 1
        body = self.server.answer(url.path, dict(parse_qsl(url.query)))
        fault = (self.server.faults.get(url.path) or [None]).pop(0)
        if body is None or isinstance(fault, int):
            self.send_error(fault or 404)
            return
        body = body[:-5] if fault == "spoiled" else body
        self.send_response(200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body[: len(body) // 2] if fault == "cut" else body)

    def log_message(self, *_):
        pass


@contextmanager
def serving(monkeypatch):
    """Points every download, of this process and its children, at a fresh archive."""
    with Archive() as archive:
        Thread(target=archive.serve_forever, args=[0.01], daemon=True).start()
        for name in ("ena", "eutils", "genomes"):
            monkeypatch.setenv(f"POOLPY_{name.upper()}_URL", f"{archive.url}/{name}")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        try:
            yield archive
        finally:
            archive.shutdown()
