"""The paper. `flow_and_jump.py` has its flow and jump maps, and `certificate.py` its bounds."""
