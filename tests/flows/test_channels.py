"""Notifications to real servers on loopback. What was typed must arrive."""

import pytest
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult
from servers import Mailbox, company_certificate, http_server
from workbench import free_port

from outagebook.flows.channels import send
from outagebook.workspace.operation import Notify


@pytest.mark.parametrize("password", ["two words+%41&#", "пароль"])
def test_an_smtp_password_is_sent_as_typed_and_a_refusal_has_its_reason(
    password, tmp_path, monkeypatch
):
    def check(server, session, envelope, mechanism, login):
        return AuthResult(success=login.password == password.encode(), handled=False)

    context, certificate = company_certificate(tmp_path)
    monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
    smtp = Controller(
        mailbox := Mailbox(), "127.0.0.1", free_port(), authenticator=check, tls_context=context
    )
    email = {"to": "chief@example.org", "sender": "book@example.org", "host": "127.0.0.1"}
    notify = Notify(email={**email, "port": smtp.port, "user": "book", "password": "${PASS}"})
    smtp.start()
    try:
        monkeypatch.setenv("PASS", password)
        assert send(notify, "a test", "15 → 14") == {"e-mail": None}
        monkeypatch.setenv("PASS", "wrong")
        assert send(notify, "a test", "")["e-mail"].startswith("535 ")
    finally:
        smtp.stop()
    (letter,) = mailbox.letters
    assert letter.get_payload(decode=True).decode().strip() == "15 → 14"


def test_a_webhook_under_a_companys_own_authority(tmp_path, monkeypatch):
    context, certificate = company_certificate(tmp_path)
    notify = Notify(webhook="${HOOK}")
    with http_server(lambda request: (200, b""), context) as address:
        monkeypatch.setenv("HOOK", f"https://{address}/secret")
        assert "CERTIFICATE_VERIFY_FAILED" in send(notify, "a test", "")["the webhook"]
        monkeypatch.setenv("SSL_CERT_FILE", str(certificate))  # stands for the system's store
        assert send(notify, "a test", "") == {"the webhook": None}
