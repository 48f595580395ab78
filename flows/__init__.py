"""Prefect flows and schedules: wiring only."""

import os

from outagebook.sources.proxy import bypass_proxy

# Prefect reads these when it is first imported, so they are set before any module here is.
os.environ["DO_NOT_TRACK"] = "1"
os.environ["PREFECT_SERVER_ANALYTICS_ENABLED"] = "false"
os.environ.setdefault("PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT", "false")
# Logs go to the UI; the terminal has outagebook's own lines.
os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
bypass_proxy()
