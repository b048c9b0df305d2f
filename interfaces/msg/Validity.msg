# How close an input is to a true rotation.

# The error is within the tolerance. The nearest true rotation was used.
uint8 VALID=0
# The error is within the repair limit. The nearest true rotation was used.
uint8 REPAIRED=1
# The input was refused.
uint8 INVALID=2

# VALID, REPAIRED or INVALID.
uint8 status

# Empty when valid, else not_finite, zero, not_unit, not_orthonormal, reflection,
# no_orientation or bad_request.
string problem

# No unit. abs(norm - 1) for a quaternion, max(abs(R^T R - I)) for a matrix, 0 for the other
# forms, and infinite where there is nothing to measure.
float64 error

# For people: the measured figure, the likely cause and the fix.
string message
