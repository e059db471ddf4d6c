"""Frequency times consequence: F-N curves, individual risk and contours."""
