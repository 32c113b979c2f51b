"""The address that launch files import. The code is in `ros.startup`."""
