"""One file or folder for each command, which reads its files, asks the engine and makes its tables."""
