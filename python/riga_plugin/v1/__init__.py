"""The messages and services of ``riga.v1``."""
