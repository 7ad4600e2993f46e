"""One running peer: settings, the run loop, the local API, metrics and the web page."""
