"""Read and check the exchanges' files, however they were saved."""
