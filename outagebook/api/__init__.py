"""The public Python API of a workspace. The commands, the pages and the flows all go through it."""

from outagebook.api.version import Version
from outagebook.api.workspace import Workspace, create_workspace, open_workspace

__all__ = ["Version", "Workspace", "create_workspace", "open_workspace"]
