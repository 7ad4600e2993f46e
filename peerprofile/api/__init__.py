"""The local HTTP API and the web page. They use the daemon, which does not import them."""
