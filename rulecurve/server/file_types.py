"""The media types of what the dashboard serves."""

import mimetypes

_TYPES = {
    ".css": "text/css",
    ".csv": "text/csv",
    ".html": "text/html",
    ".js": "text/javascript",
    ".json": "application/json",
    ".map": "application/json",
    ".png": "image/png",
    ".svg": "image/svg+xml",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    ".zip": "application/zip",
}


def set_file_types() -> None:
    """Python takes them from Windows' registry, which may call scripts plain text. No browser would then run ours."""
    for extension, media_type in _TYPES.items():
        mimetypes.add_type(media_type, extension)
