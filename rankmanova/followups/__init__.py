"""What follows the global tests: post-hoc procedures, intervals and regions."""
