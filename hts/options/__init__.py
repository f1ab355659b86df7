"""Every option, declared once: as a flag, a job-file key and a Python keyword.

Nothing here imports numpy or pandas, so that `hts --help` is instant.
"""
