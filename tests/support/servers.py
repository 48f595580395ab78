"""Real servers on loopback for the tests: HTTP, SFTP and SMTP."""

import socket
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import paramiko


@contextmanager
def http_server(answer):
    """`answer(request)` gives (status, body) or (status, body, the length to claim)."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            status, body, *claimed = answer(self)
            with suppress(OSError):
                self.send_response(status)
                self.send_header("Content-Length", str(claimed[0] if claimed else len(body)))
                self.end_headers()
                self.wfile.write(body)

        do_POST = do_GET

        def log_message(self, *_):
            pass

    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    try:
        yield f"127.0.0.1:{server.server_port}"
    finally:
        server.shutdown()
        server.server_close()


@contextmanager
def sftp_server(folder, password):
    """Serves `folder` read-only. Gives the port and its line for a known_hosts file."""
    key = paramiko.ECDSAKey.generate()

    class Door(paramiko.ServerInterface):
        def check_auth_password(self, user, given):
            return paramiko.AUTH_SUCCESSFUL if given == password else paramiko.AUTH_FAILED

        def check_channel_request(self, kind, number):
            return paramiko.OPEN_SUCCEEDED

    class Files(paramiko.SFTPServerInterface):
        def stat(self, path):
            file = folder / path.lstrip("/")
            if not file.exists():
                return paramiko.SFTP_NO_SUCH_FILE
            return paramiko.SFTPAttributes.from_stat(file.stat(), file.name)

        def list_folder(self, path):
            return [
                self.stat(f"{path}/{file.name}") for file in (folder / path.lstrip("/")).iterdir()
            ]

        def open(self, path, flags, attributes):
            handle = paramiko.SFTPHandle()
            handle.readfile = (folder / path.lstrip("/")).open("rb")
            return handle

    def accept():
        with suppress(OSError):
            while True:
                transport = paramiko.Transport(listener.accept()[0])
                transport.add_server_key(key)
                transport.set_subsystem_handler("sftp", paramiko.SFTPServer, Files)
                transport.start_server(threading.Event(), Door())

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=accept, daemon=True).start()
        port = listener.getsockname()[1]
        yield port, f"[127.0.0.1]:{port} {key.get_name()} {key.get_base64()}\n"
