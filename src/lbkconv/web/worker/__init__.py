"""The process that does one job. Only here is an upload read; the server merely stores and sends files."""
