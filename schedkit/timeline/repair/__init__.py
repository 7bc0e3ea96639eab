"""CP-SAT repair of machines that make items against due times."""
