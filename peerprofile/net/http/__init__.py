"""HTTP for peers. Every use of aiohttp's private parts is in this folder."""
