"""HTTP/1.x, as far as iBBS and the MSE Holding API need it."""
