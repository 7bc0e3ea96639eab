"""When machines work: dates, downtime, shifts and working hours."""
