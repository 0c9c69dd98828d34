"""`notchwise size`: a hybrid's storage, and a locomotive's rated speed and power."""
