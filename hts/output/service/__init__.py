"""The service folder: what it holds, one run at a time, and a week that appears whole or not at all."""
