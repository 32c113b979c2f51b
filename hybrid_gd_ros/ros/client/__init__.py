"""The Python client, with which a script commands a running team. Only `link` needs ROS."""
