# In Python, so that they share no code with the oracle.
add_python_tests(physics faults loads states)
