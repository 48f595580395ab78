"""Dragging files from the disk onto a page, through Chromium's own input events."""


def drag_files(page, folder, files):
    """Write `files`, texts by name, into `folder`, drop them on the page, and wait for the next."""
    for name, text in files.items():
        (folder / name).write_text(text, "utf-8")
    data = {"items": [], "files": [str(folder / name) for name in files], "dragOperationsMask": 1}
    box = page.locator("#upload").bounding_box()
    at = {"x": box["x"] + 10, "y": box["y"] + 10}  # beside the file field, which takes drops itself
    session = page.context.new_cdp_session(page)
    with page.expect_navigation():
        for kind in ("dragEnter", "dragOver", "drop"):
            session.send("Input.dispatchDragEvent", {"type": kind, "data": data, **at})
    session.detach()
