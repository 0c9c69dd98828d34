"""`notchwise trips`: how recorded trips were driven, and a driver model fitted to them."""
