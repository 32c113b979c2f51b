"""How scripts, shell commands and the live page reach a running team."""
