"""`notchwise trips compare`: silent trips against advised ones."""
