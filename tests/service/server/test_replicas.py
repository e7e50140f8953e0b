"""The shipped nginx configuration before two real replicas, found by DNS as compose would have it."""

import json
import shutil
import socket
import socketserver
import struct
import subprocess
import threading
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from io import BytesIO

import httpx
import pytest

from benchmarks.serving import ROOT, free_port, kill_tree, new_client, started, wait_until
from tests.support.scenes import BOX, scene
from tests.support.uploads import STL, model
from viewpipe import Client

pytestmark = pytest.mark.process

HOSTS = ("127.0.0.2", "127.0.0.3")


def program(name):
    return shutil.which(name) or shutil.which(name, path="/usr/sbin") or pytest.skip(f"{name} is not installed")


class BothReplicas(socketserver.BaseRequestHandler):
    """Answers any DNS question with the replicas' addresses."""

    def handle(self):
        query, reply = self.request
        records = [b"\xc0\x0c" + struct.pack(">HHIH", 1, 1, 60, 4) + socket.inet_aton(host) for host in HOSTS]
        header = query[:2] + struct.pack(">5H", 0x8180, 1, len(records), 0, 0)
        reply.sendto(header + query[12:] + b"".join(records), self.client_address)


@contextmanager
def nginx(folder, replica_port):
    """Only addresses and ports differ from what is shipped."""
    with socketserver.UDPServer(("127.0.0.1", 0), BothReplicas) as dns:
        port, server = free_port(), (ROOT / "deploy/nginx.conf").read_text()
        for shipped, local in {
            "listen 8000": f"listen 127.0.0.1:{port}",
            "resolver 127.0.0.11": f"resolver 127.0.0.1:{dns.server_address[1]}",
            "/dev/stdout": "access.log",
            "viewpipe:8000": f"viewpipe:{replica_port}",
        }.items():
            assert shipped in server
            server = server.replace(shipped, local)
        paths = "".join(f"{use}_temp_path {use};" for use in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
        main = "daemon off; master_process off; pid pid; events {}"
        (folder / "nginx.conf").write_text(f"{main} http {{ access_log off; {paths}\n{server} }}")
        process = subprocess.Popen([program("nginx"), "-p", folder, "-c", "nginx.conf", "-e", "stderr"])
        threading.Thread(target=dns.serve_forever, daemon=True).start()
        try:
            with new_client(f"http://127.0.0.1:{port}") as client:
                wait_until(lambda: answers(client))
                yield client
        finally:
            kill_tree(process)
            dns.shutdown()


def answers(client):
    with suppress(httpx.TransportError):
        return client.get("/health").is_success


def test_replicas_share_models_and_one_may_die_under_load(tmp_path):
    program("nginx")
    with ExitStack() as stack:
        port = free_port()
        first, second = (stack.enter_context(started(host, port, data_dir=tmp_path / "data")) for host in HOSTS)
        for replica in (first, second):
            replica.wait_until_ready()
        proxy = stack.enter_context(nginx(tmp_path, port))

        request = scene(model(first.client.post("/v1/models", content=STL).json()["id"]), image={"width": 1500})
        expected = second.client.post("/v1/render", json=request).raise_for_status().content

        def served(replica):
            return sum(line.get("path") == "/v1/render" for line in replica.log())

        with ThreadPoolExecutor(8) as threads:
            responses = threads.map(lambda _: proxy.post("/v1/render", json=request), range(400))
            wait_until(lambda: served(first) >= 20 and served(second) >= 20)
            kill_tree(first.process)
            assert served(first) + served(second) < 400
            assert [each.status_code for each in responses if each.content != expected] == []

        frames = scene(BOX, image={"width": 1000, "height": 1000}) | {"turntable": {"frames": 3}}
        assert len(zipfile.ZipFile(BytesIO(proxy.post("/v1/render/frames", json=frames).content)).namelist()) == 3
        with proxy.stream("POST", "/v1/render/frames", json=frames | {"turntable": {"frames": 700}}) as stream:
            chunks = stream.iter_bytes()
            next(chunks)
            kill_tree(second.process)
            with pytest.raises(httpx.TransportError):
                list(chunks)

        orphan = proxy.post("/v1/render", json=request)
        assert (orphan.status_code, orphan.headers["content-type"]) == (502, "application/problem+json")
        assert json.loads(orphan.content)["errors"]


def test_nginx_caches_signed_pictures_and_logs_no_signature(tmp_path):
    program("nginx")
    port, key = free_port(), {"Authorization": "Bearer sesame"}
    with started(HOSTS[0], port, data_dir=tmp_path / "data", api_keys="sesame") as replica:
        replica.wait_until_ready()
        with nginx(tmp_path, port) as proxy:
            model_id = proxy.post("/v1/models", content=STL, headers=key).json()["id"]
            maker = Client(str(proxy.base_url), "sesame")
            plain, link = maker.picture_link(model_id, size=40), maker.picture_link(model_id, size=40, expires_in=600)
            first, second = proxy.get(link), proxy.get(link, headers={"Accept": "image/webp"})
            assert [each.headers["x-cache-status"] for each in (first, second)] == ["MISS", "HIT"]
            assert first.content == second.content == proxy.get(plain, headers=key).content
            held = {"If-None-Match": first.headers["etag"]}
            assert proxy.get(link, headers=held).status_code == proxy.get(plain, headers=key | held).status_code == 304
            assert proxy.get(plain).status_code == 401
        logs = (tmp_path / "access.log").read_text() + str(replica.log())
    assert "cache=HIT" in logs
    assert link.rpartition("=")[2] not in logs


def test_the_compose_file_validates():
    subprocess.run([program("docker-compose"), "config", "--quiet"], cwd=ROOT, check=True, timeout=60)
